# Table 2: CIFAR-10 test accuracy of VGG16 and ResNet18 under four methods.
# At full size this needs GPUs: a selecting run is 1,000 passes over 50,000 images.
name: table2-vision
domain: vision
problems: [cifar10]
selectors:
  - sgd
  - lexicase
  - dalex
  - {name: dalex, label: dalex-loss, settings: {errors: loss}}
replicates: 10
seed: 0
sweep:
  network: [vgg16, resnet18]

scales:
  laptop: &small
    selectors:
      # A child trains on a quarter of the images, so 7 passes equal its 28 generations.
      - {name: sgd, settings: {generations: 7}}
      - lexicase
      - dalex
      - {name: dalex, label: dalex-loss, settings: {errors: loss}}
    replicates: 1
    sweep:
      network: [small-cnn]
    settings:
      device: cpu
      train_images: 12000
      test_images: 2000
      generations: 28
      batch_size: 64
      learning_rate: 0.05
  decisive: *small   # no CPU can decide these claims
