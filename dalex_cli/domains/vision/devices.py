"""Where a run computes: on a fixed number of threads, and on a GPU that no other run has."""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import torch
from filelock import FileLock, Timeout
from joblib import cpu_count

from dalex_cli.domains.vision.settings import VisionSettings
from dalex_cli.errors import InputError

MIN_TORCH_FOR_GPUS = "2.5"
"""Before it a GPU has no `uuid` to name its lock, and `mps` has no autocast."""

_RETRY_SECONDS = 0.2


def device_type(wanted: str) -> str:
    """`cuda`, `mps` or `cpu`, for the setting `device`."""
    present = {
        "cuda": torch.cuda.is_available(),
        "mps": torch.backends.mps.is_available(),
        "cpu": True,
    }
    if wanted == "auto":
        wanted = next(name for name in present if present[name])
    if not present[wanted]:
        raise InputError(
            f"device is {wanted}, but PyTorch {torch.__version__} finds no such GPU here; "
            "set device to cpu or auto"
        )
    # pip enforces the range only on those who install the extra.
    if wanted != "cpu" and torch.__version__ < MIN_TORCH_FOR_GPUS:
        raise InputError(
            f"device {wanted} needs PyTorch {MIN_TORCH_FOR_GPUS} or later, but this is "
            f"{torch.__version__}; upgrade it, or set device to cpu"
        )
    return wanted


def most_parallel_runs(settings: VisionSettings) -> int | None:
    """One run to a GPU, or to as many cores as it has threads."""
    kind = device_type(settings.device)
    if kind != "cpu":
        return torch.cuda.device_count() if kind == "cuda" else 1
    return max(1, cpu_count() // settings.threads) if settings.threads > 1 else None


@contextmanager
def claimed_device(settings: VisionSettings) -> Iterator[torch.device]:
    """The device of one run. If every GPU is taken, this waits for one."""
    kind = device_type(settings.device)
    with _threads(settings.threads):
        if kind == "cpu":
            yield torch.device("cpu")
            return
        with _first_free(_gpu_locks(kind)) as index:
            if kind == "cuda":  # or calls that name no device would take memory on GPU 0
                torch.cuda.set_device(index)
            try:
                yield torch.device(kind, index)
            finally:
                getattr(torch, kind).empty_cache()


@contextmanager
def _first_free(lock_files: Sequence[Path]) -> Iterator[int]:
    """Hold one of the locks, and give its index. A process that dies lets go of its lock."""
    while True:
        for index, path in enumerate(lock_files):
            lock = FileLock(path)
            try:
                held = lock.acquire(blocking=False)
            except Timeout:
                continue
            with held:
                yield index
            return
        time.sleep(_RETRY_SECONDS)


def _gpu_locks(kind: str) -> list[Path]:
    """Files, so that shards, Dask workers and other sweeps on this machine keep apart too."""
    names = [kind]
    if kind == "cuda":  # indices differ between processes with CUDA_VISIBLE_DEVICES
        gpus = map(torch.cuda.get_device_properties, range(torch.cuda.device_count()))
        names = [str(gpu.uuid) for gpu in gpus]
    user = os.getuid() if hasattr(os, "getuid") else 0  # on Windows the folder is the user's own
    return [Path(tempfile.gettempdir(), f"dalex-{user}-{name}.lock") for name in names]


@contextmanager
def _threads(count: int) -> Iterator[None]:
    """Sums are split by thread, so a count left to `--jobs` would change the result."""
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
