import functools
import hashlib
import http.server
import os
import pickle
import tarfile
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from dalex_cli.data.cifar import loading as cifar
from dalex_cli.data.cifar.batches import read_batch
from dalex_cli.errors import InputError, MissingDataError
from tests.data.cifar.cifar_files import binary, python2_pickle, random_batch, write_batches

DATA, LABELS = random_batch(0)


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    monkeypatch.setenv("DALEX_OFFLINE", "1")


def assert_is_the_written_set(found):
    *training, test = (random_batch(seed) for seed in range(6))
    assert found.train.pixels.tobytes() == b"".join(data.tobytes() for data, _ in training)
    assert found.train.labels.tolist() == [label for _, labels in training for label in labels]
    assert found.test.pixels.tobytes() == test[0].tobytes()
    assert found.test.labels.tolist() == test[1].tolist()


def test_a_record_is_a_label_and_three_planes_row_by_row(tmp_path):
    record = bytearray(3073)
    record[0], record[1 + 1024 + 2 * 32 + 5] = 7, 200
    (tmp_path / "batch.bin").write_bytes(record)
    images = read_batch(tmp_path / "batch.bin")
    assert images.labels.tolist() == [7]
    assert np.argwhere(images.pixels).tolist() == [[0, 1, 2, 5]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("place", "pickled"),
    [
        ("cifar10/cifar-10-batches-bin", False),
        ("cifar10/cifar-10-batches-py", True),
        ("cifar10", False),
        ("cifar-10-batches-py", True),
    ],
)
def test_both_forms_are_found_and_read_alike(tmp_path, place, pickled):
    write_batches(tmp_path / place, pickled=pickled)
    assert_is_the_written_set(cifar.read_folder(cifar.locate(tmp_path, fetch=False)))


def test_a_complete_form_is_preferred_to_an_incomplete_one(tmp_path):
    (write_batches(tmp_path / "cifar-10-batches-bin") / "test_batch.bin").unlink()
    with pytest.raises(InputError, match=r"test_batch\.bin: no such file"):
        cifar.read_folder(tmp_path)
    write_batches(tmp_path / "cifar-10-batches-py", pickled=True)
    assert_is_the_written_set(cifar.read_folder(tmp_path))


@pytest.mark.parametrize("protocol", range(2, 6))
@pytest.mark.parametrize("keys", [("data", "labels"), (b"data", b"labels")])
def test_batches_saved_again_by_python_3(tmp_path, protocol, keys):
    batch = dict(zip(keys, (DATA, list(LABELS)), strict=True))
    (tmp_path / "batch").write_bytes(pickle.dumps(batch, protocol))
    images = read_batch(tmp_path / "batch")
    assert images.pixels.tobytes() == DATA.tobytes()
    assert images.labels.tolist() == LABELS.tolist()


def test_a_pickle_cannot_run_code(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    (tmp_path / "batch").write_bytes(pickle.dumps({"data": MakesAFolder()}))
    with pytest.raises(InputError, match=r"mkdir, which is not plain data"):
        read_batch(tmp_path / "batch")
    assert not (tmp_path / "made").exists()


FAULTS = {
    "may be cut short": ("data_batch_3.bin", binary(DATA, LABELS)[:-100]),
    "no images": ("data_batch_3.bin", b""),
    "image 2 has label 10": ("test_batch.bin", binary(DATA, [0, 10, 0, 0])),
    "image 4 has label 256": ("test_batch", python2_pickle(DATA, [0, 0, 0, 256])),
    "cannot be unpickled": ("data_batch_3", python2_pickle(DATA, LABELS)[:-100]),
    "where a dict belongs": ("data_batch_3", pickle.dumps([1, 2])),
    "array of object": ("data_batch_3", pickle.dumps({"data": DATA.astype(object)})),
    "3,072 columns": ("data_batch_3", python2_pickle(DATA[:, :1024], LABELS)),
    "not a list of 4 whole numbers": ("data_batch_3", python2_pickle(DATA, LABELS[:3])),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_damaged_file_is_named_with_the_cause(tmp_path, cause):
    name, content = FAULTS[cause]
    write_batches(tmp_path, pickled=not name.endswith(".bin"))
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name} is not a sound CIFAR-10 batch.*{cause}"):
        cifar.read_folder(tmp_path)


def test_a_file_cut_between_images_is_noted(tmp_path):
    (write_batches(tmp_path) / "data_batch_2.bin").write_bytes(binary(DATA[:3], LABELS[:3]))
    assert "3 in data_batch_2.bin" in cifar.read_folder(tmp_path).notes[0]


def test_real_images_have_the_published_channel_means(real_data):
    found = cifar.read_folder(real_data("cifar10"))
    means = found.train.pixels.mean(axis=(0, 2, 3)) / 255
    assert means == pytest.approx([0.4914, 0.4822, 0.4465], abs=0.005)
    assert set(np.bincount(found.train.labels)) == {len(found.train.labels) // 10}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A server on loopback with a small archive that stands for the official one."""
    served = tmp_path / "served"
    batches = write_batches(served / "cifar-10-batches-bin")
    archive = served / cifar.ARCHIVE
    with tarfile.open(archive, "w:gz") as file:
        file.add(batches, batches.name)
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    handler = functools.partial(Handler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv(
            "DALEX_CIFAR10_URL", f"http://127.0.0.1:{server.server_port}/{archive.name}"
        )
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("DALEX_OFFLINE")
        monkeypatch.setattr(cifar, "ARCHIVE_MD5", hashlib.md5(archive.read_bytes()).hexdigest())
        yield SimpleNamespace(archive=archive, requests=requests)
        server.shutdown()


def test_missing_data_is_downloaded_once(tmp_path, mirror, capsys):
    for _ in range(2):
        assert_is_the_written_set(cifar.read_folder(cifar.locate(tmp_path / "data", fetch=True)))
    assert mirror.requests == [f"/{cifar.ARCHIVE}"]
    assert cifar.ARCHIVE in capsys.readouterr().err


def test_a_download_with_the_wrong_checksum_leaves_nothing(tmp_path, mirror):
    mirror.archive.write_bytes(mirror.archive.read_bytes()[:-1])
    with pytest.raises(MissingDataError, match="MD5 checksum"):
        cifar.locate(tmp_path / "data", fetch=True)
    assert list((tmp_path / "data").iterdir()) == []


@pytest.mark.parametrize(("fetch", "offline"), [(True, "1"), (False, "0")])
def test_offline_the_message_says_where_the_archive_goes(
    tmp_path, mirror, monkeypatch, fetch, offline
):
    monkeypatch.setenv("DALEX_OFFLINE", offline)
    destination = tmp_path / "data/cifar10" / cifar.ARCHIVE
    with pytest.raises(MissingDataError) as raised:
        cifar.locate(tmp_path / "data", fetch=fetch)
    assert str(destination) in str(raised.value)

    destination.parent.mkdir(parents=True)
    destination.write_bytes(mirror.archive.read_bytes()[:-1])
    with pytest.raises(InputError, match=r"tar\.gz is cut short or corrupt"):
        cifar.locate(tmp_path / "data", fetch=fetch)

    destination.write_bytes(mirror.archive.read_bytes())
    assert_is_the_written_set(cifar.read_folder(cifar.locate(tmp_path / "data", fetch=fetch)))
    assert mirror.requests == []
