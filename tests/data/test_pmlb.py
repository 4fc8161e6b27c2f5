import gzip

import pytest

from dalex_cli.data import pmlb
from dalex_cli.errors import InputError, MissingDataError
from tests.data.loopback import sends, serving, stays_silent

# A gap, a word that pandas takes for one, and digits that a float would not keep.
TABLE = b"x\tregion\ttarget\n0.10000000000000000555\tNA\t1\n\tEU\t2\n3\tEU\t4\n"
POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:0f3a\nsize 120\n"
VINEYARD = "/192_vineyard/192_vineyard.tsv.gz"


@pytest.fixture
def server(monkeypatch):
    with serving(monkeypatch) as server:
        yield server


def test_a_set_newer_than_pmlb_is_fetched_once_with_every_cell_unchanged(server, tmp_path):
    server.answers["/strogatz_vdp1/strogatz_vdp1.tsv.gz"] = sends(gzip.compress(TABLE))
    path = pmlb.locate("strogatz_vdp1", tmp_path, fetch=True)
    assert path == tmp_path / "pmlb" / "strogatz_vdp1" / "strogatz_vdp1.tsv.gz"
    assert gzip.decompress(path.read_bytes()).splitlines() == TABLE.splitlines()
    assert list(path.parent.iterdir()) == [path]
    server.requests.clear()
    assert pmlb.locate("strogatz_vdp1", tmp_path, fetch=True) == path
    assert server.requests == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda handler: handler.send_error(500), "lacks the file or refused it"),
        (sends(POINTER), "Git LFS pointer"),
        (sends(gzip.compress(TABLE)[:-12]), "ended before"),
        (sends(gzip.compress(b"a\tb\n1\t2\n")), "what came has no column 'target'"),
    ],
)
def test_a_failed_fetch_leaves_nothing(server, tmp_path, answer, cause):
    server.answers[VINEYARD] = answer
    with pytest.raises(MissingDataError, match=cause):
        pmlb.locate("192_vineyard", tmp_path, fetch=True)
    assert list(tmp_path.iterdir()) == []


def test_a_silent_server_meets_the_time_limit(server, tmp_path, monkeypatch):
    monkeypatch.setattr(pmlb, "TIME_LIMIT", 1.5)
    server.answers[VINEYARD] = stays_silent
    with pytest.raises(MissingDataError, match=r"time limit of 1\.5 s"):
        pmlb.locate("192_vineyard", tmp_path, fetch=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["192_vineyard", "feynman_I_6_2"])
@pytest.mark.parametrize(("offline", "fetch"), [("1", True), ("0", False)])
def test_without_a_download_the_message_says_which_file_goes_where(
    server, tmp_path, monkeypatch, name, offline, fetch
):
    monkeypatch.setenv("DALEX_OFFLINE", offline)
    with pytest.raises(MissingDataError) as raised:
        pmlb.locate(name, tmp_path, fetch=fetch)
    assert f"datasets/{name}/{name}.tsv.gz" in str(raised.value)
    assert str(tmp_path / "pmlb" / name / f"{name}.tsv.gz") in str(raised.value)
    assert server.requests == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("192_vinyard", "192_vineyard"),
        ("192 vineyard", "192_vineyard"),
        ("mv", "344_mv"),
        ("LED24", "led24"),
        ("my_own_sett", "my_own_set"),
        ("fridman-1", "friedman-1"),
    ],
)
def test_a_misspelt_name_is_a_mistake_and_gets_the_nearest(server, tmp_path, typed, meant):
    (tmp_path / "pmlb" / "my_own_set").mkdir(parents=True)
    (tmp_path / "pmlb" / "my_own_set" / "my_own_set.tsv.gz").touch()
    with pytest.raises(InputError, match=f"Did you mean '{meant}'") as raised:
        pmlb.locate(typed, tmp_path, fetch=True, other_names=["friedman-1"])
    assert server.requests == []
    assert not isinstance(raised.value, MissingDataError)


@pytest.mark.parametrize("name", ["..", "../x", "a/b", "a\\b", "/x", "", "x" * 300, "mine.csv"])
def test_a_name_is_never_a_path(server, tmp_path, name):
    with pytest.raises(InputError, match=r"not the name of a PMLB data set.*file:"):
        pmlb.locate(name, tmp_path, fetch=True)
    assert server.requests == []
