"""The CIFAR-10 images."""
