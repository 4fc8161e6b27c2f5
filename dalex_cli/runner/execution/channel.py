"""Messages between a worker process and its supervisor: each a length, then a pickle."""

import pickle
from collections.abc import Iterator
from typing import IO

_LENGTH_BYTES = 8


def send(pipe: IO[bytes], message: object) -> None:
    """Write one message."""
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    pipe.write(len(content).to_bytes(_LENGTH_BYTES))
    pipe.write(content)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Iterator[bytes]:
    """Each whole message, still pickled, until the other side is gone."""
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        content = pipe.read(length)
        if len(content) < length:
            return
        yield content
