import gzip
import tracemalloc

import pytest

from dalex_cli.errors import InputError
from dalex_cli.files import text
from dalex_cli.files.text import read_bytes, read_text

WESTERN = "# Größe: 5 €, “ação” à 20 °C, m²\nname: café\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(saved, encoding, line_end, pack):
    assert read_text(saved(pack(WESTERN.replace("\n", line_end).encode(encoding)))) == WESTERN


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("цена", "cp1251"), ("男", "gbk"), ("データ", "cp932"), ("가격", "cp949"), ("mały", "cp1250")],
)
def test_other_code_pages_are_not_guessed_but_can_be_named(saved, word, encoding):
    path = saved(f"a\r\n{word}\r\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: byte 0x.. is not UTF-8"):
        read_text(path)
    assert read_text(path, encoding=encoding) == f"a\n{word}\n"


def test_a_byte_order_mark_outranks_a_named_encoding(saved):
    assert read_text(saved("é".encode("utf-8-sig")), encoding="cp1251") == "é"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("é\n".encode() + b"caf\xe9\n", "line 2: byte 0xE9"),
        ("a\nbc".encode("utf-16")[:-1], "line 2: .* not UTF-16"),
        (gzip.compress(b"abc" * 100)[:-5], "cut or damaged gzip"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0f\n", "pointer.*git lfs pull"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"such as \.xls"),
        (b"\x01\x00\x00\x00\x81\x8d", "binary file"),
    ],
)
def test_unreadable_content_is_named(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_text(saved(content))


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\x00"])
def test_an_unknown_encoding_is_named(saved, encoding):
    with pytest.raises(InputError, match="not a known text encoding"):
        read_text(saved(b"a"), encoding=encoding)


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such file"), (".", "is a folder")])
def test_a_path_that_is_no_file_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_bytes(tmp_path / name)


def test_a_large_gzip_file_is_read_whole(saved):
    assert read_bytes(saved(gzip.compress(b"x" * 2**20) * 17)) == b"x" * 17 * 2**20


def test_a_gzip_bomb_is_refused_without_being_held(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 128 * 2**20)
    path = saved(gzip.compress(bytes(2**20)) * 5000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 128 MiB"):
            read_bytes(path)
        assert tracemalloc.get_traced_memory()[1] < 64 * 2**20
    finally:
        tracemalloc.stop()


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 512 MiB"):
        read_bytes(tmp_path / "sparse")
