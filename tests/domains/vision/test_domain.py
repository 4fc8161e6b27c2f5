import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import load_digits

from dalex_cli.domains.vision.domain import DOMAIN
from dalex_cli.domains.vision.problems import VisionEntry
from dalex_cli.domains.vision.settings import PlainSGD, Schedule, VisionSettings
from dalex_cli.errors import InputError
from dalex_cli.selection import Lexicase
from tests.data.cifar.cifar_files import write_batches
from tests.domains.vision.trials import digits, tiny_settings


@pytest.mark.parametrize(
    ("selector", "expected"), [(PlainSGD(), (1, 200, 128)), (Lexicase(), (4, 1000, 64))]
)
def test_the_defaults_are_the_papers(selector, expected):
    schedule = Schedule.resolve(VisionSettings(), selector)
    assert (schedule.population, schedule.generations, schedule.batch_size) == expected
    rates = [schedule.learning_rate(half / 2) for half in range(3)]
    assert rates == pytest.approx([0.1, 0.05, 0])


def test_digits_are_scikit_learns_enlarged_split_and_never_mirrored():
    task, original = digits().data, load_digits()
    assert task.train.pixels.shape == (1437, 3, 32, 32)
    assert np.array_equal(task.train.labels, np.delete(original.target, np.s_[::5]))
    assert np.array_equal(task.test.labels, original.target[::5])
    assert np.abs(task.test.pixels[:, 2, 3::4, ::4] / 255 - original.images[::5] / 16).max() < 0.002
    assert not task.symmetric


def test_the_checksum_follows_the_images_and_not_their_form(tmp_path):
    write_batches(tmp_path / "cifar10")
    folders = [
        None,
        write_batches(tmp_path / "pickled", pickled=True),
        write_batches(tmp_path / "larger", images=5),
    ]
    binary, pickled, larger = (
        DOMAIN.load(VisionEntry(name="cifar10", folder=folder), tmp_path, fetch=False)
        for folder in folders
    )
    assert binary.checksum == pickled.checksum != larger.checksum
    assert larger.source == "binary batches of 25 training and 5 test images"


def test_a_wrong_problem_is_named(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'cifar10'"):
        DOMAIN.load(VisionEntry(name="CIFAR-10"), tmp_path, fetch=False)
    with pytest.raises(InputError, match="absent holds no CIFAR-10 batches"):
        DOMAIN.load(VisionEntry(name="mine", folder=tmp_path / "absent"), tmp_path, fetch=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"train_images": 1438}, "train_images is 1,438, but digits has only 1,437"),
        ({"test_images": 361}, "test_images is 361, but digits has only 360"),
        ({"train_images": 48}, "leave some of the 4 children with none"),
    ],
)
def test_settings_that_the_images_cannot_meet_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        DOMAIN.check(digits(), tiny_settings(**change), Lexicase())


def test_without_torch_the_domain_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="pip install torch"):
        DOMAIN.load(VisionEntry(name="cifar10"), tmp_path, fetch=False)


def test_planning_imports_no_slow_library():
    code = """
import sys
from dalex_cli.domains import load_domain
domain = load_domain("vision")
problem = domain.load(domain.entry_type(name="digits"), None, fetch=False)
domain.check(problem, domain.settings_type(), domain.own_selectors["sgd"]())
print(sorted({"torch", "numba", "sklearn"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
