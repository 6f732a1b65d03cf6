"""A review's edits on disk: a header, then one JSON line per edit, only ever appended.

Edits name beats and spans by sample, not by index, so they outlive a change of model.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

import numpy as np
from filelock import FileLock, Timeout

from ecgdvc.analysis.rhythm.names import KINDS, KINDS_OF, NO_KIND, RHYTHMS
from ecgdvc.core.atomic import write_text
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError, require_version
from ecgdvc.io.wfdb.writer import blocks

# Version 2 added edits to rhythms, and 3 kinds, batches, findings and the signature. Earlier
# ones read as they are.
FORMAT_VERSION: Final = 3
BEAT_ACTIONS: Final = ("label", "adapt", "delete")
SPAN_ACTIONS: Final = ("rhythm", "split")
FINDING_ACTIONS: Final = ("accept", "reject")
SIGNATURE_FIELDS: Final = ("comment", "name", "date")

# {"action": "label" | "adapt", "samples": [...], "labels": one letter for all, or one each},
# {"action": "rhythm", "samples": [first, one past the last], "rhythm": its name, "kind": if any},
# {"action": "delete" | "split", "samples": [...]},
# {"action": "accept" | "reject", "samples": [first, one past the last], "finding": its name},
# {"action": "sign", "samples": [], "comment": text, "name": text, "date": text},
# {"action": "batch", "samples": [where it begins], "steps": edits that are undone together}
# or {"action": "undo"}
Edit = dict[str, Any]


def kinds_of(rhythm: str) -> list[str | None]:
    """The kinds that a span of `rhythm` can have, from None on."""
    return [KINDS[kind] for kind in (NO_KIND, *KINDS_OF.get(RHYTHMS.index(rhythm), ()))]


class Journal:
    """The edits of one recording's review. Open it with `open_journal`."""

    def __init__(self, path: Path, recording: Recording) -> None:
        self.path = path
        self.edits: list[Edit] = []  # those in force: an undo takes the last one away
        self._n_samples = recording.n_samples
        digests = _lead_digests(recording)
        if not path.exists() or path.stat().st_size == 0:
            header = {"format_version": FORMAT_VERSION, "lead_sha256": digests}
            write_text(path, json.dumps(header) + "\n")
        content = path.read_bytes()
        # A last line with no newline was cut off by a crash, before the page was told "saved".
        self._size = content.rfind(b"\n") + 1
        first, *lines = content[: self._size].split(b"\n")
        self._check_header(first, digests)
        for number, line in enumerate(lines, 2):
            if line.strip():
                self._take(self._parsed(line, number))

    def steps(self, *actions: str) -> Iterator[Edit]:
        """The edits in force that are any of `actions`, in order, with each batch taken apart."""
        for edit in self.edits:
            steps = edit["steps"] if edit["action"] == "batch" else [edit]
            yield from (step for step in steps if step["action"] in actions)

    def noted(self, finding: str) -> dict[str, list[list[int]]]:
        """The stretches in which a finding is accepted, and rejected. The last word stands."""
        noted: dict[str, list[list[int]]] = {action: [] for action in FINDING_ACTIONS}
        for edit in self.steps(*FINDING_ACTIONS):
            if edit["finding"] == finding:
                # An episode's ends may have moved since the last word on it.
                start, stop = edit["samples"]
                other = "accept" if edit["action"] == "reject" else "reject"
                noted[other] = [own for own in noted[other] if own[1] <= start or stop <= own[0]]
                noted[edit["action"]].append([start, stop])
        return noted

    def append(self, edit: Edit) -> None:
        """Returns once the edit is on disk. If it raises, the edit did not happen."""
        line = json.dumps(edit, separators=(",", ":")).encode() + b"\n"
        with self.path.open("r+b") as file:
            file.truncate(self._size)
            file.seek(self._size)
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
        self._size += len(line)
        self._take(edit)

    def _take(self, edit: Edit) -> None:
        if edit["action"] == "undo":
            del self.edits[-1:]
        else:
            self.edits.append(edit)

    def _check_header(self, line: bytes, digests: list[str]) -> None:
        try:
            header = json.loads(line)
            same_recording = bool(set(header.get("lead_sha256", ())) & set(digests))
        except (ValueError, AttributeError, TypeError, RecursionError) as error:
            raise EcgdvcError(
                f"{self.path} is not a review journal; move it, or choose another --out"
            ) from error
        require_version(self.path, header.get("format_version"), FORMAT_VERSION)
        if not same_recording:
            raise EcgdvcError(
                f"{self.path} holds edits to a different signal; open that one, with the same "
                "--lead, or choose another --out"
            )

    def _parsed(self, line: bytes, number: int) -> Edit:
        try:
            edit = json.loads(line)
            if edit["action"] == "undo" or self._is_sound(edit):
                return edit
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        raise EcgdvcError(f"line {number} of {self.path} is damaged; mend or remove that line")

    def _is_sound(self, edit: Edit) -> bool:
        action, samples = edit["action"], edit["samples"]
        is_stretch = action in ("rhythm", *FINDING_ACTIONS)
        limit = self._n_samples + is_stretch
        if not all(type(sample) is int and 0 <= sample < limit for sample in samples):
            return False
        if is_stretch and not (len(samples) == 2 and samples[0] < samples[1]):
            return False
        match action:
            case "rhythm":
                return edit.get("kind") in kinds_of(edit["rhythm"])
            case "label" | "adapt":
                labels = edit["labels"]
                return len(labels) in (1, len(samples)) and set(labels) <= set(CLASSES)
            case "accept" | "reject":
                return isinstance(edit["finding"], str)
            case "sign":
                return all(isinstance(edit[field], str) for field in SIGNATURE_FIELDS)
            case "batch":
                steps = edit["steps"]
                return bool(steps) and all(
                    s["action"] != action and self._is_sound(s) for s in steps
                )
        return action in ("delete", "split")


@contextmanager
def open_journal(path: Path, recording: Recording) -> Iterator[Journal]:
    """The journal at `path`, made if need be, and kept from any other review meanwhile."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(path.with_name(f".{path.name}.lock")).acquire(blocking=False)
    except Timeout as error:
        raise EcgdvcError(f"{path} is open in another review; stop that one first") from error
    with held:
        yield Journal(path, recording)


def _lead_digests(recording: Recording) -> list[str]:
    """One per lead that has signal, so that any shared lead identifies the recording."""
    digests = [hashlib.sha256() for _ in recording.leads]
    varies = np.zeros(len(digests), bool)
    for block in blocks(recording):
        for column, digest in enumerate(digests):
            lead = block[:, column].astype("<f4")
            digest.update(lead.data)
            varies[column] |= np.fmin.reduce(lead) < np.fmax.reduce(lead)
    return [digests[column].hexdigest() for column in np.flatnonzero(varies | ~varies.any())]
