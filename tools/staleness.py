"""Whether a dvc.lock still describes the code, parameters and metrics, judged without any data."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dvc.repo import Repo

_CACHED = ("data", "models")  # absent from a fresh clone, so only their recorded hashes count


def stale_reasons(pipeline: str = "dvc.yaml", root: str = ".") -> list[str]:
    reasons = []
    with Repo(root) as repo:
        first, stages = (list(repo.stage.load_file(f"{root}/{f}")) for f in ("dvc.yaml", pipeline))
        made = {out.def_path: out.hash_info for stage in (*first, *stages) for out in stage.outs}
        with repo.lock:
            for stage in stages:
                changes = list(_changes(stage, made))
                if changes:
                    reasons.append(f"{stage.name} ({', '.join(changes)})")
    return reasons


def _changes(stage: Any, made: dict[str, Any]) -> Iterator[str]:
    if not all(out.hash_info for out in stage.outs):
        yield "never run"
        return
    if stage.cmd_changed:
        yield "its command"
    for item in (*stage.deps, *stage.outs):
        path = item.def_path
        if item in stage.params:
            for keys in item.status().values():
                yield from keys if isinstance(keys, dict) else [path]
        elif path.partition("/")[0] in _CACHED:
            if item.hash_info != made.get(path, item.hash_info):
                yield path
        elif (
            stage.name.startswith("track@") and not path.endswith(".py") and not Path(path).exists()
        ):
            continue  # a user's own database need not be on this machine
        elif item.workspace_status():
            yield path
