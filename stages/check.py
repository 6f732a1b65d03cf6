"""Write a digest of the chosen model's own source, on which its other stages depend.

`foreach` cannot give each model its own dependencies. This cheap stage watches every model, and
its output changes only with the chosen one. It needs no parameter of the model either, so a
misspelt name gets the valid choices before DVC can refuse a later stage.
"""

import re
from pathlib import Path

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import sha256
from ecgdvc.models.registry import model_module
from stages.imports import ROOT, imported_files
from stages.params import Params
from stages.runner import run

# dvc.yaml lists the folders itself, and the files change no output.
_SHARED = ("core/", "signal/", "training/", "errors.py", "terminal.py", "pretrained/runtime.py")
_NOT_ITS_OWN = tuple(f"ecgdvc/{name}" for name in _SHARED)


def main(_: Params, name: str) -> None:
    lines = [f"{sha256(ROOT / file)}  {file}\n" for file in sorted(own_files(name))]
    write_text(Path("data/checked", name), "".join(lines))


def own_files(name: str) -> set[str]:
    """The model's file or folder, the store, what these import, and the networks that they run."""
    files = imported_files([model_module(name), "ecgdvc.models.store"])
    for file in [file for file in files if file.startswith("ecgdvc/networks/")]:
        networks = re.findall(r'"(\w+\.onnx)"', (ROOT / file).read_text("utf-8"))
        files |= {f"ecgdvc/pretrained/{network}" for network in networks}
    for path in (ROOT / "ecgdvc" / "models" / name).rglob("*"):
        if path.is_file() and "__pycache__" not in path.parts:
            files.add(path.relative_to(ROOT).as_posix())
    return {file for file in files if not file.startswith(_NOT_ITS_OWN)}


if __name__ == "__main__":
    run(main)
