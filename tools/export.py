"""Copy the shipped pipeline's networks into the package: the last step of `make export`."""

import shutil
from pathlib import Path

from ecgdvc.core.atomic import atomic_path
from ecgdvc.errors import EcgdvcError
from stages.layout import SHIPPED
from stages.params import Params
from stages.runner import run

PRETRAINED = Path("ecgdvc/pretrained")


def main(params: Params) -> None:
    if params.value("data.source") == "simulated":
        raise EcgdvcError("these networks were not trained on real data, so they are not shipped")
    for trained in sorted([*SHIPPED.glob("*.onnx"), *SHIPPED.glob("*.json")]):
        with atomic_path(PRETRAINED / trained.name) as scratch:
            shutil.copyfile(trained, scratch)
        print(f"wrote {PRETRAINED / trained.name}")


if __name__ == "__main__":
    run(main, needs_device=False)
