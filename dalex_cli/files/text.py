"""A user's file as bytes or as text, however it was saved."""

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from dalex_cli.errors import InputError

MAX_BYTES = 512 * 2**20

_CHUNK = 2**20
_SMALL = 16 * _CHUNK
_GZIP = b"\x1f\x8b"
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_LFS_POINTER = re.compile(rb"version \S+git-lfs\S+\s+oid sha256:")
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_FORMATS = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file, such as .xls",
    b"%PDF-": "a PDF document",
    b"PAR1\x15": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"ARROW1\x00": "an Arrow or Feather file",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
}
_WESTERN_PUNCTUATION = "\xa0\xab\xb4\xb7\xbb\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026"
_WESTERN_SIGNS = "¡¢£¥§©®°±²³¼½¾¿\xd7÷€•™"
_COMMON_UTF8 = re.compile(rb"[\xc2\xc3\xc5][\x80-\xbf]|[\xe2\xef\xf0][\x80-\xbf]{2}")
_FOREIGN_RUN = re.compile(rf"[^\x00-\x7f{_WESTERN_PUNCTUATION}]+")


class BinaryFileError(InputError):
    """A file is not text at all."""


class EncodingError(InputError):
    """A file's encoding cannot be told from its bytes."""


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped, whatever its name."""
    try:
        if "\x00" in str(path):
            raise FileNotFoundError
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            content = _read_within_limit(path, file)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if content.startswith(_GZIP):
        content = _gunzip(path, content)
    if _LFS_POINTER.match(content):
        raise InputError(
            f"{path} is a Git LFS pointer, not the data; run `git lfs pull` in the "
            "repository that it came from, or download the file itself"
        )
    return content


def open_bytes(path: Path) -> BinaryIO:
    """What `read_bytes` gives, as a file. A large one is left on disk if it is not packed."""
    with suppress(OSError):
        if path.is_file() and _SMALL < path.stat().st_size <= MAX_BYTES:
            file = path.open("rb")
            if not file.peek(2).startswith(_GZIP):
                return file
            file.close()
    return io.BytesIO(read_bytes(path))


def as_utf8(path: Path, file: BinaryIO, encoding: str | None) -> tuple[BinaryIO, bool]:
    """What `decode` gives, as UTF-8 in a file: in `file` itself, if large and good but for CRLF."""
    is_large = file.seek(0, io.SEEK_END) > _SMALL
    file.seek(0)
    chunks = iter(lambda: file.read(2**16) + file.readline(_CHUNK), b"")
    if is_large and encoding is None and all(map(_is_plain_utf8, chunks)):
        return file, False
    file.seek(0)
    text, assumed = decode(path, file.read(), encoding)
    return io.BytesIO(text.encode(errors="replace")), assumed


def _is_plain_utf8(chunk: bytes) -> bool:
    if b"\0" in chunk or b"\x1a" in chunk or (b"\r" in chunk and _LONE_RETURN.search(chunk)):
        return False
    return chunk.isascii() or not re.search("[\ufeff\ufffd]", chunk.decode(errors="replace"))


def read_text(path: Path, *, encoding: str | None = None) -> str:
    """The text of a file, with no byte-order mark and with every line ending in a line feed."""
    return decode(path, read_bytes(path), encoding)[0]


def decode(path: Path, content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text in `content`, and whether Windows-1252 had to be assumed for it."""
    for signature, kind in _BINARY_FORMATS.items():
        if content.startswith(signature):
            raise BinaryFileError(f"{path} is {kind}, not text")
    encoding = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    try:
        text, assumed = content.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        western = None if encoding else _as_western_text(content)
        if western is None:
            raise _undecodable(path, content, error.start, encoding or "utf-8") from None
        text, assumed = western, True
    except (LookupError, ValueError):
        raise InputError(f"{path}: {encoding!r} is not a known text encoding") from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a"), assumed


def check_size(path: Path, size: int) -> None:
    """Refuse a file that holds, or unpacks to, `size` bytes if that is too many."""
    if size > MAX_BYTES:
        raise InputError(f"{path} holds more than the limit of {MAX_BYTES >> 20} MiB, unpacked")


def _read_within_limit(path: Path, file: BinaryIO) -> bytes:
    """Pipes and devices report no size, so count while reading."""
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        check_size(path, content.tell())
    return content.getvalue()


def _gunzip(path: Path, packed: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            if len(start := file.read(_SMALL)) < _SMALL:
                check_size(path, len(start))
                return start
            # The size in the trailer wraps around, so measure first, keeping nothing.
            while file.read(_CHUNK):
                check_size(path, file.tell())
            file.seek(0)
            return file.read()
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{path} is a cut or damaged gzip file ({error})") from None


def _marked_encoding(content: bytes) -> str | None:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    return next(marked, None)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of mostly ASCII text is zero."""
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_western_text(content: bytes) -> str | None:
    """`content` read as Windows-1252, unless that gives what no Western language writes."""
    if _COMMON_UTF8.search(content):
        return None
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        return None
    return text if all(map(_is_western, _FOREIGN_RUN.finditer(text))) else None


def _is_western(run: re.Match[str]) -> bool:
    """Accents come alone or within Latin words; other scripts give long runs and odd signs."""
    characters = run.group()
    before = run.string[run.start() - 1 : run.start()]
    after = run.string[run.end() : run.end() + 1]
    if not all(c in _WESTERN_SIGNS or (c.isalpha() and c <= "\u017e") for c in characters):
        return False
    if not characters.isalpha():
        return len(characters) == 1 and not (before.isalpha() and after.isalpha())
    return len(characters) == 1 or (len(characters) <= 3 and (before.isalpha() or after.isalpha()))


def _undecodable(path: Path, content: bytes, position: int, encoding: str) -> InputError:
    before = content[:position].decode(encoding, errors="replace")
    if "\x00" in before:
        return BinaryFileError(f"{path} is a binary file, not text")
    line = len(re.findall(r"\r\n?|\n", before)) + 1
    return EncodingError(
        f"{path}, line {line}: byte 0x{content[position]:02X} is not "
        f"{encoding.upper()}, and the file's encoding cannot be told; save it as UTF-8"
    )
