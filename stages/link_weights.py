"""Make the file that a model's `train.weights` names a dependency of its training.

dvc.yaml cannot list it, since the same key may hold a word such as `imagenet`. So this stage
depends on a folder, links the file there, and writes the file's checksum for `train`.
"""

from pathlib import Path

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import sha256
from stages.params import Params
from stages.runner import run

_LINK = Path("stages/weights/file")


def main(params: Params, name: str) -> None:
    named = Path(str(params.value(f"models.{name}.train").get("weights", ""))).expanduser()
    _LINK.unlink(missing_ok=True)
    if named.is_file():
        _LINK.symlink_to(named.resolve())
    write_text(Path("data/weights", name), f"{sha256(named) if named.is_file() else 'no file'}\n")


if __name__ == "__main__":
    run(main)
