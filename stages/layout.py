"""Where the stages keep their outputs, as dvc.yaml declares them."""

from pathlib import Path

MODELS = Path("models")
SHIPPED = MODELS / "shipped"
CURVES = Path("data/curves")
METRICS = Path("metrics")
RHYTHM_DATA = Path("data/rhythm")
SPAN_TABLE = RHYTHM_DATA / "spans.parquet"
RHYTHM_BASE = MODELS / "rhythm_base.safetensors"
DISSECTIONS = Path("data/dissections.safetensors")


def features_path(model: str, dataset: str, record: str) -> Path:
    return Path("data/features", model, dataset, f"{record}.safetensors")


def database_folder(database: str) -> Path:
    """Where the shipped pipeline puts a database that the root pipeline does not need."""
    return Path("data", database)
