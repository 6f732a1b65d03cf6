"""Where the stages keep their outputs, as dvc.yaml declares them."""

from pathlib import Path

MODELS = Path("models")
SHIPPED = MODELS / "shipped"
CURVES = Path("data/curves")
METRICS = Path("metrics")


def features_path(model: str, dataset: str, record: str) -> Path:
    return Path("data/features", model, dataset, f"{record}.safetensors")
