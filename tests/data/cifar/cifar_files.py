"""Small CIFAR-10 batches, written byte by byte as the official ones are laid out."""

import struct

import numpy as np

BATCHES = [*(f"data_batch_{number}" for number in range(1, 6)), "test_batch"]


def random_batch(seed, images=4):
    rng = np.random.default_rng(seed)
    return rng.integers(256, size=(images, 3072), dtype=np.uint8), rng.integers(10, size=images)


def binary(data, labels):
    return b"".join(bytes([label]) + bytes(row) for row, label in zip(data, labels, strict=True))


def python2_pickle(data, labels):
    """What Python 2's cPickle wrote for an array of that time: no Python 3 can write it."""

    def text(value):
        return b"T" + struct.pack("<i", len(value)) + value

    def number(value):
        return b"J" + struct.pack("<i", value)

    dtype = [b"cnumpy\ndtype\n", text(b"u1"), number(0), number(1), b"\x87R("]
    dtype += [number(3), text(b"|"), b"NNN", number(-1), number(-1), number(0), b"tb"]
    array = [b"cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\n", number(0), b"\x85"]
    array += [text(b"b"), b"\x87R(", number(1), *map(number, data.shape), b"\x86", *dtype]
    array += [b"\x89", text(data.tobytes()), b"tb"]
    items = [text(b"data"), *array, text(b"labels"), b"](", *map(number, labels), b"e"]
    return b"".join([b"\x80\x02}(", *items, b"u."])


def write_batches(folder, *, pickled=False, images=4):
    """Batch i is `random_batch(i)`."""
    folder.mkdir(parents=True, exist_ok=True)
    for seed, name in enumerate(BATCHES):
        batch = random_batch(seed, images)
        if pickled:
            (folder / name).write_bytes(python2_pickle(*batch))
        else:
            (folder / f"{name}.bin").write_bytes(binary(*batch))
    return folder
