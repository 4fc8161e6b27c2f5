"""Checksums of content, so that the way a file was saved changes no run id."""

import hashlib
import json
from typing import Any

import numpy as np


def checksum(*parts: object) -> str:
    """The SHA-256 of numeric arrays and of values that JSON can hold."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            digest.update(json.dumps(part, sort_keys=True).encode() + b"\n")
    return digest.hexdigest()


def canonical(value: Any) -> Any:
    """One spelling for equal values: 20.0 is 20, and a tuple is a list."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    return value
