import tempfile
import threading
from types import SimpleNamespace

import pytest
import torch

from dalex_cli.domains.vision.devices import claimed_device, device_type
from dalex_cli.domains.vision.domain import DOMAIN
from dalex_cli.errors import InputError
from tests.domains.vision.trials import tiny_settings


def pretend(monkeypatch, *, cuda, mps):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: cuda > 0)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: cuda)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: mps)


@pytest.mark.parametrize(
    ("cuda", "mps", "kind", "runs"),
    [(3, True, "cuda", 3), (0, True, "mps", 1), (0, False, "cpu", None)],
)
def test_auto_takes_the_best_device_and_one_run_a_gpu(monkeypatch, cuda, mps, kind, runs):
    pretend(monkeypatch, cuda=cuda, mps=mps)
    assert device_type("auto") == kind
    assert DOMAIN.most_parallel_runs(tiny_settings(device="auto")) == runs
    assert DOMAIN.most_parallel_runs(tiny_settings(device="cpu")) is None


def test_runs_with_many_threads_do_not_swamp_the_cores():
    assert DOMAIN.most_parallel_runs(tiny_settings(threads=1024)) == 1


@pytest.mark.parametrize("wanted", ["cuda", "mps"])
def test_an_absent_gpu_is_named(monkeypatch, wanted):
    pretend(monkeypatch, cuda=0, mps=False)
    with pytest.raises(InputError, match=f"device is {wanted}, but PyTorch"):
        device_type(wanted)


def test_a_third_run_waits_until_one_of_two_gpus_is_free(tmp_path, monkeypatch):
    pretend(monkeypatch, cuda=2, mps=False)
    monkeypatch.setattr(
        torch.cuda, "get_device_properties", lambda i: SimpleNamespace(uuid=f"u{i}")
    )
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    settings, claimed = tiny_settings(device="cuda"), []

    def claim():
        with claimed_device(settings) as device:
            claimed.append(str(device))

    third = threading.Thread(target=claim, daemon=True)
    with claimed_device(settings) as first:
        with claimed_device(settings) as second:
            third.start()
            third.join(timeout=0.5)
            assert (str(first), str(second), claimed) == ("cuda:0", "cuda:1", [])
        third.join(timeout=120)
        assert claimed == ["cuda:1"]
