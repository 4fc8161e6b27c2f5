"""Checksums of content, so that the way a file was saved changes no run id."""

import hashlib
import json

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
