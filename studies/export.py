"""Ship the networks that the pipeline and the studies trained: `make export`."""

import shutil
import sys
from pathlib import Path

from ecgdvc.core.atomic import atomic_path
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context.model import Context
from ecgdvc.models.store import load_model

PRETRAINED = Path("ecgdvc/pretrained")


def main() -> None:
    stored = load_model("models/context")
    if stored.simulated or not isinstance(stored.model, Context):
        raise EcgdvcError("models/context was not trained on real data, so it is not shipped")
    stored.model.network.export(PRETRAINED / "context.onnx")
    print(f"wrote {PRETRAINED / 'context.onnx'}")
    for trained in sorted(Path("models/studies").rglob("*.onnx")):
        with atomic_path(PRETRAINED / trained.name) as scratch:
            shutil.copyfile(trained, scratch)
        print(f"wrote {PRETRAINED / trained.name}")


if __name__ == "__main__":
    try:
        main()
    except EcgdvcError as error:
        sys.exit(f"ecgdvc: error: {error}")
