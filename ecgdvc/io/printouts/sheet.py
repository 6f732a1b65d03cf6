"""The strokes and the phrases on each page of a PDF, through pdfplumber.

Places are in millimetres, with x along the traces and y upwards, however the page is turned.
"""

import logging
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.reader import decoding

Points = NDArray[np.complex128]  # x + iy, so that a quarter turn is a product

MOST_MEGABYTES, MOST_PAGES = 32, 200
_MM_PER_POINT = 25.4 / 72
_STREAM = re.compile(rb"(?<!end)stream\r?\n")
_FEWEST_POINTS_TO_POINT = 20
_GRID_PITCHES_MM, _FEWEST_GRID_LINES = (1, 5), 20


class Phrase(NamedTuple):
    text: str
    place: complex  # the middle of its left edge


@dataclass(frozen=True, eq=False)
class Sheet:
    strokes: list[Points]
    phrases: list[Phrase]  # from the top down

    @property
    def text(self) -> str:
        """A line for each phrase."""
        return "\n".join(phrase.text for phrase in self.phrases)


def sheets(path: Path) -> list[Sheet]:
    """One for each page."""
    import pdfplumber
    from pdfminer.pdfdocument import PDFEncryptionError
    from pdfplumber.utils.exceptions import PdfminerException

    for library in ("pdfminer", "pdfplumber"):  # they would quote the file
        logging.getLogger(library).setLevel(logging.CRITICAL)
    _check_size(path)
    with decoding("PDF"), path.open("rb") as file:
        try:
            pages = pdfplumber.open(file).pages
        except PdfminerException as error:
            if isinstance(error.args[0], PDFEncryptionError):
                raise EcgdvcError("the PDF has a password; save it without one") from None
            raise
        if len(pages) > MOST_PAGES:
            raise EcgdvcError(
                f"it has {len(pages)} pages, above the limit of {MOST_PAGES}; split it"
            )
        return list(map(_sheet, pages))


def _check_size(path: Path) -> None:
    """Parsing takes a hundred times the memory of the drawing's text. Images are not unpacked."""
    left = MOST_MEGABYTES * 10**6
    data = path.read_bytes() if path.stat().st_size <= left else b""
    for stream in _STREAM.finditer(data):
        about = data[max(stream.start() - 1000, 0) : stream.start()].rpartition(b" obj")[2]
        if left > 0 and not re.search(rb"/Subtype ?/Image", about):
            with suppress(zlib.error):
                left -= len(zlib.decompressobj().decompress(memoryview(data)[stream.end() :], left))
    if not data or left <= 0:
        raise EcgdvcError(f"the PDF unpacks to over the limit of {MOST_MEGABYTES} MB; split it")


def _sheet(page: Any) -> Sheet:
    from pdfminer.layout import LTChar, LTCurve

    drawn = list(_flattened(page.layout))
    page.close()
    curves = (each.pts for each in drawn if isinstance(each, LTCurve) and each.stroke)
    strokes = [np.array(points) @ [1, 1j] for points in _chained(curves)]
    turn = _turn(strokes)
    to_mm = turn * _MM_PER_POINT / _magnification([stroke * turn for stroke in strokes])
    phrases = _phrases((each for each in drawn if isinstance(each, LTChar)), to_mm)
    ordered = sorted(phrases, key=lambda each: (-round(each.place.imag), each.place.real))
    return Sheet([stroke * to_mm for stroke in strokes], ordered)


def _flattened(container: Iterable[Any]) -> Iterator[Any]:
    for each in container:
        yield from _flattened(each) if isinstance(each, Iterable) else [each]


def _chained(curves: Iterable[list[tuple[float, float]]]) -> list[list[tuple[float, float]]]:
    """Some programs draw a trace as one short line after another."""
    chains: list[list[tuple[float, float]]] = []
    for points in curves:
        if len(points) == 2 and chains and chains[-1][-1] == points[0]:
            chains[-1].append(points[1])
        elif len(points) > 1:
            chains.append(list(points))
    return chains


def _turn(strokes: list[Points]) -> complex:
    """The quarter turn after which the long strokes, drawn in time order, run to the right."""
    travel = sum(s[-1] - s[0] for s in strokes if len(s) >= _FEWEST_POINTS_TO_POINT)
    return max((1, 1j, -1, -1j), key=lambda turn: (complex(travel) * turn).real)


def _magnification(strokes: list[Points]) -> float:
    """By the grid, for a printout that was fitted to another size of paper."""
    lines = [
        s[0].real
        for s in strokes
        if len(s) == 2 and abs(s[1].imag - s[0].imag) > 30 and abs(s[1].real - s[0].real) < 0.01
    ]
    pitches_mm = np.diff(np.unique(np.round(lines, 2))) * _MM_PER_POINT
    if len(pitches_mm) < _FEWEST_GRID_LINES:
        return 1
    usual = pitches_mm[np.abs(pitches_mm / np.median(pitches_mm) - 1) < 0.1]
    if len(usual) < 0.8 * len(pitches_mm):
        return 1
    ratios = (float(usual.mean()) / pitch for pitch in _GRID_PITCHES_MM)
    return next((ratio for ratio in ratios if 0.005 < abs(ratio - 1) < 0.45), 1)


def _phrases(characters: Iterable[Any], to_mm: complex) -> Iterator[Phrase]:
    text, place, end = "", 0j, 0j
    for each in characters:
        one, other = complex(each.x0, each.y0) * to_mm, complex(each.x1, each.y1) * to_mm
        height, middle = abs(one.imag - other.imag), (one.imag + other.imag) / 2
        left, right = (complex(x, middle) for x in sorted((one.real, other.real)))
        if not text or abs(left - end) > 0.8 * height:
            yield from [Phrase(text.strip(), place)] * bool(text.strip())
            text, place = "", left
        text += " " * bool(text and (left - end).real > 0.15 * height) + each.get_text()
        end = right
    yield from [Phrase(text.strip(), place)] * bool(text.strip())
