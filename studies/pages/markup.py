"""What the generated pages share."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ecgdvc.core.atomic import atomic_path


def read_metrics(root: Path, name: str) -> Any:
    return json.loads((root / "metrics" / f"{name}.json").read_text("utf-8"))


def cell(value: object) -> str:
    """A float to one decimal, an integer with commas, and a dash for None."""
    if value is None:
        return "–"
    if isinstance(value, float):
        return f"{value:.1f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def save_figure(figure: Figure, root: Path, name: str) -> None:
    """Write docs/images/<name>.png."""
    with atomic_path(root / "docs" / "images" / f"{name}.png") as scratch:
        figure.savefig(scratch, format="png", dpi=110, metadata={"Software": None})
