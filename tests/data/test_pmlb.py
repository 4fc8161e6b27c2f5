import gzip

import pytest

from dalex_cli.data import pmlb
from dalex_cli.errors import InputError, MissingDataError
from tests.data.loopback import in_turn, refuses, sends, sends_range, serving

# A gap, a word that pandas takes for one, and digits that a float would not keep.
TABLE = b"x\tregion\ttarget\n0.10000000000000000555\tNA\t1\n\tEU\t2\n3\tEU\t4\n"
POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:0f3a\nsize 120\n"
VINEYARD = "/192_vineyard/192_vineyard.tsv.gz"


@pytest.fixture
def server(monkeypatch):
    with serving(monkeypatch) as server:
        yield server


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("strogatz_vdp1", "strogatz_vdp1"),
        ("breast_cancer_wisconsin_diagnostic", "breast_cancer_wisconsin_diagnostic"),
        ("glass3", "glass3"),  # all but a listed name
        ("vote", "_deprecated_vote"),
        ("_deprecated_vote", "_deprecated_vote"),
    ],
)
def test_new_and_retired_sets_are_fetched_once_and_unchanged(server, tmp_path, name, published):
    packed = gzip.compress(TABLE)
    server.answers[f"/{published}/{published}.tsv.gz"] = in_turn(
        refuses(503), sends_range(packed, at_most=30)
    )
    with pytest.raises(MissingDataError):  # so planning goes on to fetch it
        pmlb.locate(name, tmp_path, fetch=False)
    path = pmlb.locate(name, tmp_path, fetch=True)
    assert path == tmp_path / "pmlb" / name / f"{name}.tsv.gz"
    assert path.read_bytes() == packed
    server.requests.clear()
    assert pmlb.locate(name, tmp_path, fetch=True) == path
    assert server.requests == []


def test_a_clone_of_pmlb_serves_a_retired_set_under_its_old_name(tmp_path):
    paths = [tmp_path / "pmlb" / name / f"{name}.tsv.gz" for name in ("_deprecated_car", "car")]
    for path in paths:  # a file of the old name comes first, as its runs were made from it
        path.parent.mkdir(parents=True)
        path.touch()
        assert pmlb.locate("car", tmp_path, fetch=False) == path


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (refuses(500), "answered 500"),
        (refuses(403), "answered 403.*quota is spent.*DALEX_PMLB_URL"),
        (refuses(404), "answered 404.*quota is spent.*_deprecated_192_vineyard"),
        (sends(POINTER), "Git LFS pointer.*quota is spent"),
        (sends(gzip.compress(TABLE)[:-12]), "what came .*gzip"),
        (sends(gzip.compress(b"a\tb\n1\t2\n")), "what came has no column 'target'"),
    ],
)
def test_a_failed_fetch_is_explained_and_leaves_no_table(server, tmp_path, answer, cause):
    server.answers[VINEYARD] = answer
    with pytest.raises(MissingDataError, match=cause):
        pmlb.locate("192_vineyard", tmp_path, fetch=True)
    assert list(tmp_path.glob("pmlb/*")) == []


def test_offline_no_name_of_todays_pmlb_is_taken_for_a_slip(tmp_path, real_data):
    for name in real_data("published/pmlb_names.txt").read_text().split():
        with pytest.raises(MissingDataError) as raised:
            pmlb.locate(name, tmp_path, fetch=True)
        assert "Did you mean" not in str(raised.value)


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
        ("fridman-1", "friedman-1"),
    ],
)
@pytest.mark.parametrize("offline", ["0", "1"])
def test_a_misspelt_name_is_a_mistake_and_gets_the_nearest(
    server, tmp_path, monkeypatch, offline, typed, meant
):
    monkeypatch.setenv("DALEX_OFFLINE", offline)
    with pytest.raises(InputError, match=f"Did you mean '{meant}'") as raised:
        pmlb.locate(typed, tmp_path, fetch=True, other_names=["friedman-1"])
    assert not isinstance(raised.value, MissingDataError)


def test_a_name_that_the_server_lacks_may_be_a_slip_for_a_set_at_hand(server, tmp_path):
    (tmp_path / "pmlb" / "my_own_set").mkdir(parents=True)
    (tmp_path / "pmlb" / "my_own_set" / "my_own_set.tsv.gz").touch()
    with pytest.raises(InputError, match=r"does not have it\. Did you mean 'my_own_set'"):
        pmlb.locate("my_own_sett", tmp_path, fetch=True)
    assert [path.name for path in (tmp_path / "pmlb").iterdir()] == ["my_own_set"]


@pytest.mark.parametrize("name", ["..", "../x", "a/b", "a\\b", "/x", "", "x" * 300, "mine.csv"])
def test_a_name_is_never_a_path(server, tmp_path, name):
    with pytest.raises(InputError, match=r"not the name of a PMLB data set.*file:"):
        pmlb.locate(name, tmp_path, fetch=True)
    assert server.requests == []
