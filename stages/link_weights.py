"""Make the file that a model's `train.weights` names a dependency of its training.

dvc.yaml cannot list it, since the same key may hold a word such as `imagenet`. So one output of
this stage is a link to the file: DVC follows it, and reruns the stage when the file changes. With
no file named, that output is empty, as it is in git.
"""

import os
from pathlib import Path

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import sha256
from stages.params import Params
from stages.runner import run

_LINK = Path("stages/starting_weights")


def main(params: Params, name: str) -> None:
    named = Path(str(params.value(f"models.{name}.train").get("weights", ""))).expanduser()
    _LINK.unlink(missing_ok=True)
    if named.is_file():
        _LINK.symlink_to(os.path.relpath(named, _LINK.parent))
    else:
        _LINK.touch()
    write_text(Path("data/weights", name), f"{sha256(named) if named.is_file() else 'no file'}\n")


if __name__ == "__main__":
    run(main)
