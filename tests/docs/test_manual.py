"""The tutorial runs, and the site builds only while every link is alive."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from ruamel.yaml import YAML

import ecgdvc

ROOT = Path(__file__).parents[2]


def test_the_tutorial_runs_on_the_real_record(real_data, tmp_path, monkeypatch):
    (tmp_path / "mitdb").mkdir()
    for suffix in ("hea", "dat", "atr"):
        shutil.copy(real_data / f"mitdb/100.{suffix}", tmp_path / "mitdb")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4)
    checks = """
counts = result.summary["counts"]
assert counts["V"] == 1 and 25 <= counts["S"] <= 36 and abs(len(result) - 2273) <= 1, counts
assert conditions["lf_ms2"].notna().tolist() == [True, False] and conditions["hf_ms2"].notna().all()
"""
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = str([cell.get("outputs") for cell in notebook.cells])
    assert "ecgdvc: error" not in shown and "image/svg+xml" in shown
    for page in ("results/100.html", "review/100.reviewed.html"):
        assert "not a diagnosis" in (tmp_path / page).read_text("utf-8")


@pytest.mark.parametrize("link", ["", "[gone](live.md#no-such-heading)"])
def test_the_site_builds_unless_a_link_is_dead(tmp_path, link):
    for name in ("docs", "ecgdvc", "tools"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in filter(Path.is_file, ROOT.iterdir()):
        shutil.copy(path, tmp_path)
    with (tmp_path / "docs/glossary.md").open("a") as page:
        page.write(f"\n{link}\n")
    command = [sys.executable, "-m", "mkdocs", "build"]
    built = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if link:
        assert built.returncode and "no-such-heading" in built.stderr
    else:
        assert built.returncode == 0, built.stderr
        assert "The length of each window" in (tmp_path / "site/docs/api.html").read_text("utf-8")


def test_the_citation_names_this_release():
    assert YAML().load(ROOT / "CITATION.cff")["version"] == ecgdvc.__version__
