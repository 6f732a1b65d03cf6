import os
import shutil
import subprocess
import sys
from pathlib import Path

import ecgdvc


def test_a_rerun_notices_edited_code_and_settings_but_not_a_moved_package(save_wfdb, ecg, tmp_path):
    command = [
        sys.executable,
        "-m",
        "ecgdvc",
        "classify",
        save_wfdb(ecg),
        "--out",
        tmp_path / "out",
    ]

    def is_skipped(package):
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        said = subprocess.check_output(command, cwd=package.parent, env=environment, text=True)
        return "unchanged" in said

    original = Path(ecgdvc.__file__).parent
    copy = shutil.copytree(original, tmp_path / "elsewhere/ecgdvc")
    assert not is_skipped(original)
    assert is_skipped(copy)
    for edited in ("analysis/summary.py", "report/static/theme.css", "pretrained/settings.json"):
        with (copy / edited).open("a") as file:
            file.write("\n")
        assert not is_skipped(copy), edited
    assert is_skipped(copy)
