"""The CSV of `sample,label` that `--labels` adapts from."""

from pathlib import Path

from ecgdvc.core.labels import CLASS_MAPS, CLASSES
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.tables import cells
from ecgdvc.io.tables.text_file import line_chunks, open_text
from ecgdvc.io.tables.text_layout import is_comment

_LOWER_CASE = {name.lower(): name for name in CLASSES}


def read_corrections(path: Path) -> dict[int, str]:
    """A class letter by sample number. WFDB beat symbols stand for their classes.

    The header is optional, other columns are ignored, and a later row replaces an earlier one.
    """
    with open_text(path) as text:
        lines = [line for chunk in line_chunks(text) for line in chunk]
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip() and not is_comment(line)]
    ending = filled[-1][1] if filled else ""
    delimiter = next((mark for mark in "\t;|," if mark in ending), None)
    rows = [(number, row) for number, line in filled if any(row := cells.split(line, delimiter))]
    at_sample, at_label = 0, 1
    for index, (_, row) in enumerate(rows[:10]):
        names = [cell.lower() for cell in row]
        if "sample" in names and "label" in names:
            at_sample, at_label = names.index("sample"), names.index("label")
            rows = rows[index + 1 :]
            break
    # `f` is WFDB's paced fusion beat, a Q, except where every label is in lower case.
    class_of = _LOWER_CASE | CLASS_MAPS["chazal"]
    if all(row[at_label] in _LOWER_CASE for _, row in rows if at_label < len(row)):
        class_of = _LOWER_CASE
    given = {}
    for number, row in rows:
        sample, label = (row[at] if at < len(row) else "" for at in (at_sample, at_label))
        digits = sample.removesuffix(".0")
        if not (digits.isdecimal() and len(digits) < 16 and label in class_of):
            raise EcgdvcError(
                f"line {number} gives the sample {sample[:20]!r} and the label {label[:20]!r}; "
                f"under `sample,label`, write a whole number and one of {', '.join(CLASSES)}"
            )
        given[int(digits)] = class_of[label]
    return given
