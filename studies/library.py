"""Write the checksums of one stage's dependencies, for other stages to depend on in their place.

A list cannot be spliced into `deps`, so this stands in for one that many studies share.
"""

from pathlib import Path

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import sha256
from stages.params import Params
from stages.runner import run


def main(_: Params, stage: str, pipeline: str = "studies/dvc.yaml") -> None:
    listed = map(Path, Params.load(pipeline).value(f"stages.{stage}.deps"))
    paths = sorted(path for dependency in listed for path in (dependency, *dependency.rglob("*")))
    files = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
    lines = [f"{sha256(file)}  {file.as_posix()}\n" for file in files]
    write_text(Path(f"data/{stage}.sha256"), "".join(lines))


if __name__ == "__main__":
    run(main, needs_device=False)
