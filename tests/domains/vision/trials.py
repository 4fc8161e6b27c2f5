"""Runs small enough to take a fraction of a second."""

import functools
import time
from pathlib import Path

from dalex_cli.domains.contract import Seeds, Trial
from dalex_cli.domains.vision.domain import DOMAIN
from dalex_cli.domains.vision.problems import VisionEntry
from dalex_cli.domains.vision.settings import VisionSettings
from dalex_cli.selection import Lexicase

TINY = {
    "network": "small-cnn",
    "device": "cpu",
    "generations": 3,
    "batch_size": 16,
    "evaluation_batch_size": 16,
    "train_images": 128,
    "test_images": 32,
    "learning_rate": 0.05,
}


@functools.cache
def digits():
    return DOMAIN.load(VisionEntry(name="digits"), Path(), fetch=False)


def tiny_settings(**changes):
    return VisionSettings(**TINY | changes)


def tiny_trial(selector, *, seed=0, checkpoint=None, progress=lambda done, total: None, **changes):
    return Trial(
        problem=digits(),
        settings=tiny_settings(**changes),
        selector=selector,
        seeds=Seeds.derive(seed),
        checkpoint=checkpoint,
        progress=progress,
    )


def train_until_killed(checkpoint, waiting):
    """For a child process: run one generation, set the event `waiting`, and hang."""

    def hang(done, total):
        waiting.set()
        time.sleep(600)

    DOMAIN.run(tiny_trial(Lexicase(), checkpoint=checkpoint, progress=hang, checkpoint_seconds=0))
