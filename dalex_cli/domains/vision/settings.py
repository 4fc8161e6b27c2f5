"""What a vision spec can set, and the baseline that it can name as a selector."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from dalex_cli.domains.contract import Settings
from dalex_cli.selection.contract import Seed, Selector

PAPER_EPOCHS = 200


class VisionSettings(Settings):
    """The defaults are those of the paper's Table 2."""

    incidental = frozenset({"checkpoint_seconds"})
    always_in_id = """
        augment batch_size channels_last device errors evaluation_batch_size generations
        learning_rate loss_bound mixed_precision momentum network on_demand population test_images
        threads train_images weight_decay
    """

    network: Literal["vgg16", "resnet18", "small-cnn"] = Field(
        "vgg16", description="The architecture; small-cnn is for a CPU."
    )
    population: int = Field(4, ge=1, le=256, description="Children a generation; sgd has one.")
    generations: int | None = Field(
        None,
        ge=1,
        description="Passes over the training images. Unset: 200 x (population + 1); sgd, 200.",
    )
    batch_size: int | None = Field(
        None, ge=1, description="Images in a training step. Unset: 64; sgd, 128."
    )
    learning_rate: float = Field(0.1, gt=0, description="At the start; it falls to 0 by a cosine.")
    momentum: float = Field(0.9, ge=0, lt=1, description="Of SGD.")
    weight_decay: float = Field(1e-4, ge=0, description="Of SGD.")
    augment: bool = Field(True, description="Shift and flip the training images at random.")
    errors: Literal["wrong", "loss"] = Field(
        "wrong", description="What a selector sees: 1 for a wrong answer, or the cross-entropy."
    )
    loss_bound: float = Field(
        50.0, gt=0, le=1e30, description="In selection, a larger loss or NaN counts as this."
    )
    on_demand: bool = Field(
        True, description="Let dalex and lexicase evaluate only the images that can matter."
    )
    train_images: int | None = Field(None, ge=1, description="A random subset. Unset: all.")
    test_images: int | None = Field(None, ge=1, description="A random subset. Unset: all.")
    evaluation_batch_size: int = Field(
        64, ge=1, le=16_384, description="Images in a forward pass of selection or testing."
    )
    device: Literal["auto", "cpu", "cuda", "mps"] = Field(
        "auto", description="auto takes cuda, else mps, else cpu."
    )
    threads: int = Field(1, ge=1, le=1024, description="CPU threads of a run; they alter rounding.")
    mixed_precision: bool = Field(False, description="Compute in bfloat16 where that is safe.")
    channels_last: bool = Field(True, description="The faster memory layout; not used on mps.")
    checkpoint_seconds: float = Field(
        60.0, ge=0, description="The least time between checkpoints; 0 saves every generation."
    )


@dataclass(frozen=True, kw_only=True)
class PlainSGD:
    """The baseline: one network trained by SGD, with no selection."""

    def select(
        self,
        errors: ArrayLike,
        n: int | None = None,
        *,
        rng: Seed = None,
        support: ArrayLike | None = None,
    ) -> NDArray[np.intp]:
        """Row 0 every time, since there is only one network."""
        return np.zeros(np.shape(errors)[0] if n is None else n, dtype=np.intp)


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The settings that differ between the baseline and the selecting methods, resolved."""

    population: int
    generations: int | None
    """None if only a budget ends the run."""
    batch_size: int
    first_learning_rate: float

    @classmethod
    def resolve(cls, settings: VisionSettings, selector: Selector) -> Self:
        """Fill in the paper's values for `selector`."""
        plain = isinstance(selector, PlainSGD)
        paper_generations = PAPER_EPOCHS if plain else PAPER_EPOCHS * (settings.population + 1)
        return cls(
            population=1 if plain else settings.population,
            generations=settings.generations
            or (None if settings.has_budget else paper_generations),
            batch_size=settings.batch_size or (128 if plain else 64),
            first_learning_rate=settings.learning_rate,
        )

    def learning_rate(self, progress: float) -> float:
        """The rate once this share of the budget is spent."""
        return self.first_learning_rate * (1 + math.cos(math.pi * progress)) / 2
