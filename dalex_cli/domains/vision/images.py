"""Images kept on the device as bytes, and augmented there a batch at a time."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from dalex_cli.data.cifar.batches import SIDE, LabelledImages

PADDING = 4
PADDED_SIDE = SIDE + 2 * PADDING


class DeviceImages:
    """A set of images as one uint8 tensor, already padded with black for cropping."""

    def __init__(self, images: LabelledImages, device: torch.device) -> None:
        border = (PADDING, PADDING)
        padded = np.pad(images.pixels.transpose(0, 2, 3, 1), ((0, 0), border, border, (0, 0)))
        self.device = device
        self.padded = torch.from_numpy(np.ascontiguousarray(padded)).to(device)
        self.labels = torch.from_numpy(images.labels.astype(np.int64)).to(device)

    def __len__(self) -> int:
        return len(self.labels)

    def plain(self) -> "Crops":
        """Every image as it is."""
        corners = np.full((2, len(self)), PADDING)
        return self._crops(corners, np.zeros(len(self), dtype=bool))

    def augmented(self, rng: np.random.Generator, *, flip: bool) -> "Crops":
        """Every image shifted at random and, if `flip`, mirrored half the time."""
        corners = rng.integers(2 * PADDING + 1, size=(2, len(self)))
        return self._crops(corners, (rng.random(len(self)) < 0.5) & flip)

    def _crops(self, corners: np.ndarray, mirrored: np.ndarray) -> "Crops":
        tops, lefts = torch.from_numpy(corners).to(self.device)
        return Crops(self, tops, lefts, torch.from_numpy(mirrored).to(self.device))


@dataclass(frozen=True)
class Crops:
    """One crop of each image, drawn in advance: it is the same whenever and by whomever seen."""

    images: DeviceImages
    tops: Tensor
    lefts: Tensor
    mirrored: Tensor

    def batch(self, cases: Tensor) -> tuple[Tensor, Tensor]:
        """The pixels (len(cases) x 3 x 32 x 32, channels last in memory) and labels of `cases`."""
        steps = torch.arange(SIDE, device=self.images.device)
        across = torch.where(self.mirrored[cases, None], SIDE - 1 - steps, steps)
        # Rows and pixels are counted through all the images, as one index gathers fastest.
        rows = (cases * PADDED_SIDE + self.tops[cases])[:, None] + steps
        columns = self.lefts[cases, None] + across
        places = rows[:, :, None] * PADDED_SIDE + columns[:, None, :]
        pixels = self.images.padded.view(-1, 3).index_select(0, places.view(-1))
        return pixels.view(-1, SIDE, SIDE, 3).permute(0, 3, 1, 2), self.images.labels[cases]
