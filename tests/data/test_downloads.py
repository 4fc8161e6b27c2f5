import hashlib
import sys

import pytest

from dalex_cli.data.downloads import download
from dalex_cli.errors import MissingDataError
from tests.data.loopback import sends, serving, stays_silent, trickles

BODY = bytes(range(256)) * 3000
MD5 = hashlib.md5(BODY).hexdigest()


@pytest.fixture
def server(monkeypatch):
    with serving(monkeypatch) as server:
        server.answers["/file"] = sends(BODY)
        yield server


@pytest.mark.parametrize("is_terminal", [False, True])
def test_saves_the_file_with_progress_on_standard_error(
    server, tmp_path, capsys, monkeypatch, is_terminal
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    destination = tmp_path / "new" / "data.bin"
    download(f"{server.url}/file", destination, md5=MD5.upper(), time_limit=60)
    assert destination.read_bytes() == BODY
    assert list(destination.parent.iterdir()) == [destination]
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "Downloading data.bin" in printed.err


@pytest.mark.parametrize(
    ("answer", "time_limit", "cause"),
    [
        (lambda handler: handler.send_error(503), 60, "answered 503"),
        (sends(BODY[:100], declared_length=500), 60, "closed after 100 of 500 bytes"),
        (sends(b"<html>Log in</html>"), 60, f"MD5 checksum is .*, not {MD5}"),
        (sends(b"x", declared_length=2**40), 60, "over the limit"),
        (stays_silent, 0.2, "time limit"),
        (trickles, 0.2, "time limit"),
    ],
)
def test_a_failure_names_its_cause_and_changes_no_file(server, tmp_path, answer, time_limit, cause):
    server.answers["/file"] = answer
    destination = tmp_path / "data.bin"
    destination.write_bytes(b"before")
    with pytest.raises(MissingDataError, match=cause) as raised:
        download(f"{server.url}/file", destination, md5=MD5, time_limit=time_limit)
    assert str(destination) in str(raised.value)
    assert destination.read_bytes() == b"before"
    assert list(tmp_path.iterdir()) == [destination]


def test_offline_asks_nothing_of_the_server(server, tmp_path, monkeypatch):
    monkeypatch.setenv("DALEX_OFFLINE", "1")
    with pytest.raises(MissingDataError, match="DALEX_OFFLINE is set"):
        download(f"{server.url}/file", tmp_path / "new" / "data.bin", time_limit=60)
    assert server.requests == []
    assert list(tmp_path.iterdir()) == []


def test_a_destination_that_cannot_be_written_is_named(server, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(MissingDataError, match="taken"):
        download(f"{server.url}/file", tmp_path / "taken" / "data.bin", time_limit=60)


def test_only_web_addresses_are_fetched(server, tmp_path):
    (tmp_path / "local").touch()
    with pytest.raises(MissingDataError, match="must start with http"):
        download((tmp_path / "local").as_uri(), tmp_path / "data.bin", time_limit=60)
