"""MkDocs hooks that lay the site out as the repository is, so that one link works in both."""

import json
import posixpath
import re
from pathlib import Path
from typing import Any

from griffe import Extension, Object
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
_OUTSIDE_DOCS = ("README.md", "CHANGELOG.md", "CONTRIBUTING.md", "ecgdvc/pretrained/MODEL_CARD.md")
_LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)")


class ExamplesAsCode(Extension):
    """griffe takes a section for code only if its heading is in the plural."""

    def on_instance(self, *, obj: Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:", "\nExamples:")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, the pages, and every file of the repository that a page links to."""
    site = Files([file for file in files if file.src_dir != config.docs_dir])
    names = {*_OUTSIDE_DOCS, *(f"docs/{f.src_uri}" for f in files if f.src_dir == config.docs_dir)}
    for page in [name for name in names if name.endswith(".md")]:
        for target in _LINK.findall((ROOT / page).read_text("utf-8")):
            names.add(posixpath.normpath(posixpath.join(posixpath.dirname(page), target)))
    for name in sorted(name for name in names if (ROOT / name).is_file()):
        site.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
        if name.endswith(".ipynb"):
            page = name.removesuffix(".ipynb") + ".md"
            site.append(File.generated(config, page, content=_as_markdown(ROOT / name)))
    return site


def _as_markdown(notebook: Path) -> str:
    cells = json.loads(notebook.read_bytes())["cells"]
    parts = [
        f"```python\n{text}\n```" if cell["cell_type"] == "code" else text
        for cell in cells
        if (text := "".join(cell["source"]))
    ]
    return "\n\n".join([*parts, f"[Download this page as a notebook]({notebook.name})."])
