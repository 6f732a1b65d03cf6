import hashlib
import re
from pathlib import Path

import pytest
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager

import ecgdvc
from ecgdvc.cli.main import main

ROOT = Path(__file__).parents[2]


def test_the_package_the_command_and_the_build_give_the_changelogs_version(capsys):
    newest = re.findall(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[0]
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"ecgdvc {newest}\n"
    assert ecgdvc.__version__ == ProjectMetadata(str(ROOT), PluginManager()).version == newest


def test_the_summary_names_the_version_and_the_shipped_weights(heart):
    digest = hashlib.sha256()
    for path in sorted((ROOT / "ecgdvc/pretrained").iterdir()):
        if path.suffix in (".onnx", ".json"):
            digest.update(path.read_bytes())
    software = ecgdvc.classify(heart[0], 360).summary["software"]
    assert software == {"version": ecgdvc.__version__, "weights_sha256": digest.hexdigest()}
