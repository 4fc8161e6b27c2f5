import itertools
import multiprocessing
import signal
import time
from types import SimpleNamespace

import pytest

from dalex_cli.domains.vision import evolution
from dalex_cli.domains.vision.domain import DOMAIN
from dalex_cli.domains.vision.settings import PlainSGD
from dalex_cli.selection import Lexicase
from tests.domains.vision.trials import tiny_trial, train_until_killed


def assert_resumes(selector, checkpoint, *, expected_generations):
    ran = []
    resumed = DOMAIN.run(
        tiny_trial(selector, checkpoint=checkpoint, progress=lambda done, total: ran.append(done))
    )
    unbroken = DOMAIN.run(tiny_trial(selector))
    assert ran == expected_generations
    assert resumed.metrics == unbroken.metrics
    assert resumed.history == unbroken.history
    assert resumed.artifacts == unbroken.artifacts


def interrupt(selector, checkpoint, *, after, checkpoint_seconds=0):
    def progress(done, total):
        if done == after:
            raise KeyboardInterrupt

    trial = tiny_trial(
        selector, checkpoint=checkpoint, progress=progress, checkpoint_seconds=checkpoint_seconds
    )
    with pytest.raises(KeyboardInterrupt):
        DOMAIN.run(trial)


def test_a_killed_run_ends_as_an_unbroken_one_would(tmp_path):
    context = multiprocessing.get_context("spawn")
    waiting = context.Event()
    process = context.Process(target=train_until_killed, args=(tmp_path / "state", waiting))
    process.start()
    try:
        assert waiting.wait(timeout=600)
    finally:
        process.kill()
        process.join()
    assert process.exitcode == -signal.SIGKILL
    assert_resumes(Lexicase(), tmp_path / "state", expected_generations=[2, 3])


@pytest.mark.parametrize(("after", "remaining"), [(1, [2, 3]), (3, [])])
def test_the_baseline_resumes_with_its_momentum(tmp_path, after, remaining):
    interrupt(PlainSGD(), tmp_path / "state", after=after)
    assert_resumes(PlainSGD(), tmp_path / "state", expected_generations=remaining)


def test_checkpoints_are_no_more_frequent_than_asked(tmp_path):
    interrupt(PlainSGD(), tmp_path / "state", after=2, checkpoint_seconds=1e6)
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_checkpoint_is_named_and_not_trusted(tmp_path):
    checkpoint = tmp_path / "state"
    interrupt(PlainSGD(), checkpoint, after=2)
    content = bytearray(checkpoint.read_bytes())
    content[len(content) // 2] ^= 1
    checkpoint.write_bytes(content)
    with pytest.warns(UserWarning, match="state is damaged"):
        assert_resumes(PlainSGD(), checkpoint, expected_generations=[1, 2, 3])


def test_a_resumed_run_keeps_the_time_already_spent(tmp_path, monkeypatch):
    clock = SimpleNamespace(perf_counter=itertools.count().__next__, monotonic=time.monotonic)
    monkeypatch.setattr(evolution, "time", clock)
    interrupt(Lexicase(), tmp_path / "state", after=2)
    resumed = DOMAIN.run(tiny_trial(Lexicase(), checkpoint=tmp_path / "state"))
    unbroken = DOMAIN.run(tiny_trial(Lexicase()))
    assert (resumed.seconds, resumed.selection_seconds) == (unbroken.seconds, 3)
