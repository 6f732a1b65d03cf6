import os
from pathlib import Path

import pytest

pytest_plugins = ["fixtures.pages", "fixtures.recordings"]

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds the PhysioNet databases."""
    folder = Path(os.environ.get("ECGDVC_DATA") or SHARED / "data")
    if not (folder / "mitdb" / "100.dat").is_file():
        pytest.skip(f"no MIT-BIH records in {folder}: set ECGDVC_DATA to a folder that has mitdb/")
    return folder
