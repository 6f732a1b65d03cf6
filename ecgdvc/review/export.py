"""A reviewed recording as files: a WFDB record, the `--labels` file, and each label's source."""

import hashlib
import re
from pathlib import Path

import numpy as np

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.atomic import write_text
from ecgdvc.core.labels import CLASSES
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.io.wfdb.writer import write_record
from ecgdvc.review.session import Session
from ecgdvc.review.table import NONE, REVIEWER, SOURCES

DATABASE_FOLDER = "reviewed"


def export(session: Session, out: Path) -> list[Path]:
    """Write the files under `out`, and return the paths that a user would name."""
    recording, table = session.recording, session.table
    folder, record = out / DATABASE_FOLDER, _record_name(recording.name)
    counts = np.bincount(table["source"], minlength=len(SOURCES))
    origin = (
        f"Labels by the ecgdvc model {session.beats.model}: {counts[0]} as it gave them, "
        f"{counts[1]} changed by adapting it. Labels set in review: {counts[2]}."
    )
    write_record(folder, record, recording, [origin])
    annotations = Annotations.of_beats(table["sample"], table["label"])
    write_annotations(folder / f"{record}.atr", annotations, recording.fs_hz)
    records = sorted(path.stem for path in folder.glob("*.atr"))
    write_text(folder / "RECORDS", "".join(f"{name}\n" for name in records))

    labels_path = out / f"{recording.name}.labels.csv"
    given = table[table["source"] == REVIEWER]
    rows = [f"{row['sample']},{CLASSES[row['label']]}\n" for row in given]
    write_text(labels_path, "sample,label\n" + "".join(rows))

    sources_path = out / f"{recording.name}.reviewed.csv"
    write_text(sources_path, _sources_csv(session))
    return [folder / f"{record}.hea", folder / f"{record}.atr", labels_path, sources_path]


def _record_name(name: str) -> str:
    """`name` as WFDB allows it. A suffix keeps apart two names that would become one."""
    allowed = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    suffix = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return name if allowed == name else f"{allowed}_{suffix}"


def _sources_csv(session: Session) -> str:
    table, model_classes = session.table, session.beats.classes.tolist()
    lines = ["sample,time_s,label,source,model_label"]
    for sample, original, label, source in table[
        ["sample", "original", "label", "source"]
    ].tolist():
        by_model = "" if original == NONE else CLASSES[model_classes[original]]
        time_s = sample / session.recording.fs_hz
        lines.append(f"{sample},{time_s:.3f},{CLASSES[label]},{SOURCES[source]},{by_model}")
    return "\n".join(lines) + "\n"
