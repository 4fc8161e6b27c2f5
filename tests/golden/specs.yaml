# One tiny run for each domain and built-in selector. The selectors are filled in from the registry.
synthesis:
  problems: [replace-space-with-newline, digits]  # one for each gene pool
  settings: {population: 60, generations: 4}
regression:
  problems: [friedman1]
  settings: {population: 40, generations: 5}
lcs:
  problems: [multiplexer-6]
  settings: {iterations: 600, population: 80, evaluation_interval: 300}
vision:
  problems: [digits]
  settings:
    {network: small-cnn, generations: 2, batch_size: 16, learning_rate: 0.01, train_images: 64, test_images: 32}
