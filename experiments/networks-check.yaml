# A few minutes on a CPU, to see that the paper's two networks learn at all. With so few steps the
# paper's learning rate would only make the loss jump.
domain: vision
problems: [cifar10]
selectors: [dalex]
sweep: {network: [vgg16, resnet18]}
settings: {train_images: 1024, test_images: 256, generations: 5, batch_size: 16, learning_rate: 0.002}
