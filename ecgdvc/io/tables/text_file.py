"""Opens text however it was saved: compressed or not, in any usual encoding."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, TextIO

from ecgdvc.errors import EcgdvcError

GZIP_MAGIC = b"\x1f\x8b"
_CHUNK_CHARACTERS = 1 << 20
_CHUNK_LINES = 20_000
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
_MOST_NOTE_LINES = 10
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class _UntilCutOff(io.RawIOBase):
    """A gzip stream that ends where its file does."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        self._file, self._warnings = gzip.GzipFile(path), warnings

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            return self._file.readinto1(buffer)
        except EOFError:
            self._warnings[:] = ["the gzip file is truncated, and was read as far as it goes"]
            return 0
        except (gzip.BadGzipFile, zlib.error) as error:
            raise EcgdvcError(f"the gzip data is damaged ({error}); copy it again") from error

    def close(self) -> None:
        self._file.close()
        super().close()


@contextmanager
def open_text(path: Path, warnings: list[str] | None = None) -> Iterator[TextIO]:
    """Every line ending reads as a newline. A cut-off gzip stream is noted in `warnings`."""
    with as_text(partial(_open_bytes, path, [] if warnings is None else warnings)) as text:
        yield text


def as_text(open_bytes: Callable[[], IO[bytes]]) -> TextIO:
    """Opens the bytes twice: first to tell their encoding."""
    with open_bytes() as file:
        encoding = _encoding(file.read(1 << 16))
    return io.TextIOWrapper(open_bytes(), encoding, errors="replace")


def text_size(path: Path, enough: float = 1 << 32) -> int:
    """Bytes once unpacked, counted up to `enough`. gzip's own count is of its last member only."""
    with path.open("rb") as file:
        if file.read(2) != GZIP_MAGIC:
            return path.stat().st_size
    size = 0
    with suppress(EcgdvcError), _open_bytes(path, []) as unpacked:  # reading will name the damage
        while size <= enough and (block := unpacked.read(_CHUNK_CHARACTERS)):
            size += len(block)
    return size


def line_chunks(text: TextIO) -> Iterator[list[str]]:
    while chunk := text.read(_CHUNK_CHARACTERS):
        rest = text.readline(_CHUNK_CHARACTERS)
        if len(rest) == _CHUNK_CHARACTERS:
            raise EcgdvcError("a line is too long to be a row; put each sample on its own line")
        yield (chunk + rest).removesuffix("\n").split("\n")


def in_chunks(lines: Iterator[str]) -> Iterator[list[str]]:
    """`lines`, in the form that `line_chunks` gives."""
    while chunk := [line.removesuffix("\n") for line in islice(lines, _CHUNK_LINES)]:
        yield chunk


def with_whole_notes(chunks: Iterator[list[str]]) -> Iterator[list[str]]:
    """A quoted cell that holds line breaks is put on one line. Comments keep the others' places."""
    lines = next(chunks, [])
    for following in chain(chunks, [[]]):
        if '"' in "".join(lines):
            count = len(lines)
            lines = lines + following[:_MOST_NOTE_LINES]
            for at in (at for at in range(count) if lines[at].count('"') % 2):
                _join_note(lines, at)
            lines, following[:_MOST_NOTE_LINES] = lines[:count], lines[count:]
        yield lines
        lines = following


def _join_note(lines: list[str], first: int) -> None:
    if not re.search(r'[,;\t|] ?"([^"]|"")*$', lines[first][-2000:]):
        return
    for last in range(first + 1, min(first + _MOST_NOTE_LINES, len(lines))):
        if lines[last].count('"') % 2:
            if re.match(r'([^"]|"")*"([,;\t|]|$)', lines[last][:2000]):
                lines[first : last + 1] = [" ".join(lines[first : last + 1]), *"#" * (last - first)]
            return


def _open_bytes(path: Path, warnings: list[str]) -> io.BufferedReader:
    with path.open("rb") as file:
        is_gzip = file.read(2) == GZIP_MAGIC
    return io.BufferedReader(_UntilCutOff(path, warnings) if is_gzip else io.FileIO(path))


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.01 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Western text has an accent or a `µ` here and there. Other scripts fill whole words."""
    if b"\0" in head or not (lines := re.findall(rb".{0,99}[\x80-\xff]{3}.{0,99}", head)):
        return "cp1252"
    from charset_normalizer import from_bytes

    likeliest = from_bytes(b"\n".join(lines[:200]), cp_isolation=_CODE_PAGES).best()
    return likeliest.encoding if likeliest else "cp1252"
