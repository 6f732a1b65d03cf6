"""Write the root pipeline's `context` as ONNX."""

from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context.model import Context
from ecgdvc.models.store import load_model
from stages.layout import MODELS, SHIPPED
from stages.params import Params
from stages.runner import run


def main(_: Params) -> None:
    stored = load_model(MODELS / "context")
    if not isinstance(stored.model, Context):
        raise EcgdvcError(f"{MODELS / 'context'} holds {stored.name}; run `dvc repro` again")
    stored.model.network.export(SHIPPED / "context.onnx")


if __name__ == "__main__":
    run(main, needs_device=False)
