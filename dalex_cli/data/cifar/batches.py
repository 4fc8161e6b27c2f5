"""One CIFAR-10 batch file, in the binary form or as a Python pickle."""

import io
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.errors import InputError
from dalex_cli.files.text import read_bytes

SIDE = 32
CLASSES = 10
_PIXEL_BYTES = 3 * SIDE * SIDE
_RECORD_BYTES = 1 + _PIXEL_BYTES


class LabelledImages(NamedTuple):
    """Pixels as images x 3 x 32 x 32, and a class from 0 to 9 for each image."""

    pixels: NDArray[np.uint8]
    labels: NDArray[np.uint8]

    def take(self, rows: NDArray) -> "LabelledImages":
        """The images at `rows`, which are indices or a mask."""
        return LabelledImages(self.pixels[rows], self.labels[rows])


def read_batch(path: Path) -> LabelledImages:
    """Read a binary batch if `path` ends in `.bin`, and otherwise a pickled one."""
    content = read_bytes(path)
    try:
        pixels, labels = _unpack(content) if path.suffix == ".bin" else _unpickle(content)
        _check_labels(labels)
    except ValueError as fault:
        raise InputError(
            f"{path} is not a sound CIFAR-10 batch: {fault}. Replace it with a fresh copy."
        ) from None
    return LabelledImages(pixels.reshape(-1, 3, SIDE, SIDE), labels.astype(np.uint8))


def _unpack(content: bytes) -> tuple[NDArray, NDArray]:
    if len(content) % _RECORD_BYTES:
        raise ValueError(
            f"its {len(content):,} bytes are not a whole number of {_RECORD_BYTES:,}-byte images, "
            "so it may be cut short"
        )
    records = np.frombuffer(content, dtype=np.uint8).reshape(-1, _RECORD_BYTES)
    return records[:, 1:], records[:, 0]


def _unpickle(content: bytes) -> tuple[NDArray, NDArray]:
    try:
        batch = _ArrayUnpickler(io.BytesIO(content), encoding="latin1").load()
    except Exception as fault:  # a damaged pickle can raise nearly anything
        raise ValueError(f"it cannot be unpickled ({fault})") from None
    if not isinstance(batch, dict):
        raise ValueError(f"it holds a {type(batch).__name__} where a dict belongs")
    # Those who load a batch with encoding="bytes" and save it again leave keys of bytes.
    pixels, labels = (batch.get(key, batch.get(key.encode())) for key in ("data", "labels"))
    if not (
        isinstance(pixels, np.ndarray)
        and pixels.dtype == np.uint8
        and pixels.shape[1:] == (_PIXEL_BYTES,)
    ):
        raise ValueError(f"`data` is not a uint8 array with {_PIXEL_BYTES:,} columns")
    labels = np.asarray(labels)
    if labels.shape != (len(pixels),) or labels.dtype.kind not in "iu":
        raise ValueError(f"`labels` is not a list of {len(pixels):,} whole numbers")
    return pixels, labels


def _check_labels(labels: NDArray) -> None:
    if not labels.size:
        raise ValueError("it holds no images")
    if (wrong := np.flatnonzero((labels < 0) | (labels >= CLASSES))).size:
        raise ValueError(
            f"image {wrong[0] + 1:,} has label {labels[wrong[0]]}, outside 0 to {CLASSES - 1}"
        )


def _integer_dtype(code: str, *_flags: int) -> np.dtype:
    dtype = np.dtype(code, copy=True)  # NumPy warns of the flags as Python 2 wrote them
    if dtype.kind not in "iu":
        raise pickle.UnpicklingError(f"it holds an array of {dtype}")
    return dtype


def _latin1_bytes(text: str, _encoding: str) -> bytes:
    return text.encode("latin1")


class _ArrayUnpickler(pickle.Unpickler):
    """Admits plain data and integer arrays, and nothing that could run code."""

    _ARRAY_BUILDERS = (
        ("numpy", "ndarray"),
        ("numpy._core.multiarray", "_reconstruct"),
        ("numpy._core.multiarray", "scalar"),
        ("numpy._core.numeric", "_frombuffer"),
    )

    def find_class(self, module: str, name: str) -> Any:
        wanted = (module.replace("numpy.core.", "numpy._core."), name)
        if wanted in self._ARRAY_BUILDERS:
            return super().find_class(*wanted)
        if wanted == ("numpy", "dtype"):
            return _integer_dtype
        if wanted == ("_codecs", "encode"):  # how Python 3 writes bytes in protocol 2
            return _latin1_bytes
        raise pickle.UnpicklingError(f"it asks for {module}.{name}, which is not plain data")
