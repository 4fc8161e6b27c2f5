"""The networks. Each takes images x 3 x 32 x 32 pixels from 0 to 255, and gives ten logits."""

from collections.abc import Callable

import torch
from torch import Tensor, nn

from dalex_cli.data.cifar.batches import CLASSES, SIDE
from dalex_cli.errors import suggestion

CHANNEL_MEANS = (0.4914, 0.4822, 0.4465)
CHANNEL_DEVIATIONS = (0.2023, 0.1994, 0.2010)


def build_network(name: str, *, seed: int = 0) -> nn.Module:
    """A new `vgg16`, `resnet18` or `small-cnn` on the CPU, with weights that follow from `seed`."""
    if name not in _LAYERS:
        raise ValueError(f"name {name!r} is not a network. {suggestion(name, _LAYERS)}")
    with torch.device("meta"):  # elsewhere, a new layer would draw from the global generator
        body = nn.Sequential(*_LAYERS[name]())
    body.to_empty(device="cpu")
    _initialise(body, torch.Generator().manual_seed(seed))
    return nn.Sequential(_Normalise(), *body)


def _initialise(network: nn.Module, generator: torch.Generator) -> None:
    """PyTorch's default distributions, drawn from `generator`."""
    for layer in network.modules():
        if isinstance(layer, nn.BatchNorm2d):
            layer.reset_parameters()
        elif isinstance(layer, nn.Conv2d | nn.Linear):
            limit = layer.weight[0].numel() ** -0.5
            for parameter in layer.parameters():
                nn.init.uniform_(parameter, -limit, limit, generator=generator)


class _Normalise(nn.Module):
    """Part of the network, so that saved weights need no preprocessing to go with them."""

    mean: Tensor
    deviation: Tensor

    def __init__(self) -> None:
        super().__init__()
        for name, values in (("mean", CHANNEL_MEANS), ("deviation", CHANNEL_DEVIATIONS)):
            # A whole image of them, since broadcasting three channels is slow with channels last.
            image = 255 * torch.tensor(values).view(1, 3, 1, 1).repeat(1, 1, SIDE, SIDE)
            self.register_buffer(name, image, persistent=False)

    def forward(self, pixels: Tensor) -> Tensor:
        return (pixels - self.mean) / self.deviation


def _convolution(
    inputs: int, outputs: int, *, size: int = 3, stride: int = 1, bias: bool = False
) -> list[nn.Module]:
    return [
        nn.Conv2d(inputs, outputs, size, stride, padding=(size - 1) // 2, bias=bias),
        nn.BatchNorm2d(outputs),
    ]


def _vgg16() -> list[nn.Module]:
    layers: list[nn.Module] = []
    inputs = 3
    for depth, width in ((2, 64), (2, 128), (3, 256), (3, 512), (3, 512)):
        for _ in range(depth):
            layers += [*_convolution(inputs, width, bias=True), nn.ReLU(inplace=True)]
            inputs = width
        layers.append(nn.MaxPool2d(2))
    return [*layers, nn.Flatten(), nn.Linear(inputs, CLASSES)]


class _BasicBlock(nn.Module):
    def __init__(self, inputs: int, outputs: int, *, stride: int = 1) -> None:
        super().__init__()
        self.residual = nn.Sequential(
            *_convolution(inputs, outputs, stride=stride),
            nn.ReLU(inplace=True),
            *_convolution(outputs, outputs),
        )
        self.shortcut = (
            nn.Identity()
            if stride == 1
            else nn.Sequential(*_convolution(inputs, outputs, size=1, stride=stride))
        )

    def forward(self, features: Tensor) -> Tensor:
        return torch.relu_(self.residual(features) + self.shortcut(features))


def _resnet18() -> list[nn.Module]:
    layers = [*_convolution(3, 64), nn.ReLU(inplace=True)]
    inputs = 64
    for width, stride in ((64, 1), (128, 2), (256, 2), (512, 2)):
        layers += [_BasicBlock(inputs, width, stride=stride), _BasicBlock(width, width)]
        inputs = width
    return [*layers, nn.AvgPool2d(4), nn.Flatten(), nn.Linear(inputs, CLASSES)]


def _small_cnn() -> list[nn.Module]:
    """Sized for a CPU: it shrinks the image early, and pools before it normalises."""
    layers: list[nn.Module] = []
    for convolution, norm in (_convolution(3, 32, size=4, stride=2), _convolution(32, 64)):
        layers += [convolution, nn.MaxPool2d(2), norm, nn.ReLU(inplace=True)]
    layers += [*_convolution(64, 64), nn.ReLU(inplace=True), nn.AvgPool2d(2)]
    return [*layers, nn.Flatten(), nn.Linear(256, CLASSES)]


_LAYERS: dict[str, Callable[[], list[nn.Module]]] = {
    "vgg16": _vgg16,
    "resnet18": _resnet18,
    "small-cnn": _small_cnn,
}
