"""A reviewed recording as files: a WFDB record, the `--labels` file, each source, and a report."""

import hashlib
import re
from pathlib import Path

import numpy as np

from ecgdvc.analysis.findings.wording import counted
from ecgdvc.analysis.output import marks
from ecgdvc.analysis.output.summary_file import summary_text
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.atomic import write_text
from ecgdvc.core.labels import CLASSES
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.io.wfdb.writer import write_record
from ecgdvc.report.page import render_report
from ecgdvc.review.session import Session
from ecgdvc.review.signature import signature
from ecgdvc.review.spans import joined
from ecgdvc.review.table import NONE, REVIEWER, SOURCES

DATABASE_FOLDER = "reviewed"


def export(session: Session, out: Path) -> list[Path]:
    """Write the files under `out`, and return the paths that a user would name."""
    recording, table = session.recording, session.standing
    folder, record = out / DATABASE_FOLDER, _record_name(recording.name)
    counts = np.bincount(table["source"], minlength=len(SOURCES))
    origin = (
        f"Labels by the ecgdvc model {session.beats.model}: {counts[0]} as it gave them, "
        f"{counts[1]} changed by adapting it. Labels set in review: {counts[2]}."
    )
    write_record(folder, record, recording, [origin])
    write_annotations(folder / f"{record}.atr", _annotations(session), recording.fs_hz)
    records = sorted(path.stem for path in folder.glob("*.atr"))
    write_text(folder / "RECORDS", "".join(f"{name}\n" for name in records))

    labels_path = out / f"{recording.name}.labels.csv"
    given = table[table["source"] == REVIEWER]
    rows = [f"{row['sample']},{CLASSES[row['label']]}\n" for row in given]
    write_text(labels_path, "sample,label\n" + "".join(rows))

    sources_path = out / f"{recording.name}.reviewed.csv"
    write_text(sources_path, _sources_csv(session))
    return [folder / f"{record}.hea", folder / f"{record}.atr", labels_path, sources_path]


def export_rhythms(session: Session, out: Path) -> Path:
    """Write the spans as a table, with who set each."""
    path = out / f"{session.recording.name}.rhythms.csv"
    write_text(path, _rhythms_csv(session))
    return path


def write_report(session: Session, out: Path) -> list[Path]:
    """Write the report and the summary of the labels as they now stand."""
    recording, beats = session.recording, session.reviewed()
    done = {
        "beats_set": int((session.standing["source"] == REVIEWER).sum()),
        "beats_deleted": len(session.beats.samples)
        - int((session.table["original"] != NONE).sum()),
        "spans_set": int(joined(session.spans)["is_reviewed"].sum()),
    }
    signed = {field: text or None for field, text in signature(session).items()}
    summary = session.summary | {"review": done | signed}
    note = (
        f"In review, {counted(done['beats_set'], 'beat')} and "
        f"{counted(done['spans_set'], 'span')} of rhythm were labelled by a person, and "
        f"{counted(done['beats_deleted'], 'beat')} deleted."
    )
    texts = {
        out / f"{recording.name}.reviewed.html": render_report(
            recording, beats, summary, None, note
        ),
        out / f"{recording.name}.reviewed.summary.json": summary_text(summary),
    }
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)


def _annotations(session: Session) -> Annotations:
    """The beats, and the rhythms too once the reviewer has set any."""
    if not session.spans["is_reviewed"].any():
        return Annotations.of_beats(session.standing["sample"], session.standing["label"])
    beats = session.reviewed()
    own = Annotations.of_beats(beats.samples, beats.classes)
    return marks.joined(marks.rhythm_marks(beats), own)


def _record_name(name: str) -> str:
    """`name` as WFDB allows it. A suffix keeps apart two names that would become one."""
    allowed = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    suffix = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return name if allowed == name else f"{allowed}_{suffix}"


def _sources_csv(session: Session) -> str:
    table, model_classes = session.standing, session.beats.classes.tolist()
    lines = ["sample,time_s,label,source,model_label"]
    for sample, original, label, source in table[
        ["sample", "original", "label", "source"]
    ].tolist():
        by_model = "" if original == NONE else CLASSES[model_classes[original]]
        time_s = sample / session.recording.fs_hz
        lines.append(f"{sample},{time_s:.3f},{CLASSES[label]},{SOURCES[source]},{by_model}")
    return "\n".join(lines) + "\n"


def _rhythms_csv(session: Session) -> str:
    fs_hz, lines = (
        session.recording.fs_hz,
        ["rhythm,start_sample,end_sample,start_s,end_s,source,kind"],
    )
    for rhythm, start, stop, _, kind, is_reviewed in joined(session.spans).tolist():
        times, source = (
            f"{start / fs_hz:.3f},{stop / fs_hz:.3f}",
            "reviewer" if is_reviewed else "model",
        )
        lines.append(f"{RHYTHMS[rhythm]},{start},{stop},{times},{source},{KINDS[kind] or ''}")
    return "\n".join(lines) + "\n"
