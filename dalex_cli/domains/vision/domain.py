"""What the vision domain declares to the runner."""

import importlib.util
import math
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, Trial
from dalex_cli.domains.vision.problems import PROBLEMS, ImageTask, VisionEntry, load_problem
from dalex_cli.domains.vision.settings import PlainSGD, Schedule, VisionSettings
from dalex_cli.errors import InputError
from dalex_cli.selection import DALex, Selector

EXAMPLE = """\
# Train a small network on handwritten digits, with and without selection.
domain: vision
problems:
  - digits                 # built in; cifar10 is downloaded on first use
selectors:
  - sgd                    # the baseline: one network, no selection
  - lexicase
  - dalex                  # pressure 200, on right or wrong
  - {name: dalex, label: dalex-loss, settings: {errors: loss}}
replicates: 1
settings:
  network: small-cnn       # the paper's vgg16 and resnet18 need a GPU
  generations: 6           # the paper has 1,000, and 200 for sgd
  batch_size: 32
"""

_ACCURACY = Metric(name="test_accuracy", label="Test accuracy", better="higher")
_CASES = Metric(name="selection_cases", label="Images used by a selection")


class Vision(Domain[VisionEntry, VisionSettings, ImageTask]):
    """Image classification, as in section 4.2 of the paper."""

    name = "vision"
    summary = "Gradient lexicase: image classifiers trained by SGD and selected case by case"
    entry_type = VisionEntry
    settings_type = VisionSettings
    problems = PROBLEMS
    metrics = (_ACCURACY, _CASES)
    curves = (_ACCURACY, Metric(name="train_loss", label="Training loss", better="lower"), _CASES)
    example = EXAMPLE
    selector_defaults: Mapping[str, Mapping[str, Any]] = MappingProxyType(
        {"dalex": {"pressure": 200.0}, "textbook-dalex": {"pressure": 200.0}}
    )
    own_selectors: Mapping[str, type] = MappingProxyType({"sgd": PlainSGD})

    def load(self, entry: VisionEntry, data_dir: Path, *, fetch: bool) -> Problem[ImageTask]:
        if importlib.util.find_spec("torch") is None:  # said before a long download, not after
            raise InputError(
                "the vision domain needs PyTorch, which is not installed: run `pip install torch`, "
                "or install this package with its `vision` extra"
            )
        return load_problem(entry, data_dir, fetch=fetch)

    def check(
        self, problem: Problem[ImageTask], settings: VisionSettings, selector: Selector
    ) -> None:
        for setting, wanted, images in (
            ("train_images", settings.train_images, problem.data.train),
            ("test_images", settings.test_images, problem.data.test),
        ):
            if wanted is not None and wanted > len(images.labels):
                raise InputError(
                    f"{setting} is {wanted:,}, but {problem.name} has only {len(images.labels):,}"
                )
        schedule = Schedule.resolve(settings, selector)
        count = settings.train_images or len(problem.data.train.labels)
        if math.ceil(count / schedule.batch_size) < schedule.population:
            raise InputError(
                f"{count:,} training images in batches of {schedule.batch_size:,} leave some of "
                f"the {schedule.population} children with none; lower batch_size or population"
            )

    def warm_up(self, settings: VisionSettings) -> None:
        import torch

        torch.optim.SGD([torch.zeros(1)])  # the first optimiser imports much of torch
        DALex(pressure=200).decide(np.eye(4), np.arange(4.0)[np.newaxis], rng=0)

    def most_parallel_runs(self, settings: VisionSettings) -> int | None:
        from dalex_cli.domains.vision.devices import most_parallel_runs

        return most_parallel_runs(settings)

    def run(self, trial: Trial[VisionSettings, ImageTask]) -> Outcome:
        from dalex_cli.domains.vision.devices import claimed_device
        from dalex_cli.domains.vision.evolution import evolve

        with claimed_device(trial.settings) as device:
            return evolve(trial, device)


DOMAIN = Vision()
