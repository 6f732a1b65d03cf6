"""Refresh the generated parts of README.md, the docs and the model card.

Each module of this package may define, with `root` the project's folder:

- `blocks(root) -> dict[str, str]`: Markdown by name. It replaces whatever stands between
  `<!-- generated: NAME -->` and `<!-- end -->` in any page.
- `draw(root) -> None`: writes figures under docs/.
"""

import argparse
import importlib
import pkgutil
import re
import sys
from pathlib import Path
from types import ModuleType

from ecgdvc.core.atomic import write_text
from ecgdvc.errors import EcgdvcError, unknown_choice

_BLOCK = re.compile(r"(<!-- generated: (\S+) -->).*?(<!-- end -->)", re.DOTALL)
_PAGES = ("README.md", "docs/**/*.md", "ecgdvc/pretrained/*.md")


def topics() -> dict[str, ModuleType]:
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [module.name for module in found if not module.name.startswith("_")]
    modules = {name: importlib.import_module(f"studies.pages.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "blocks")}


def fill(text: str, blocks: dict[str, str], strict: bool = True) -> str:
    """`text` with its blocks replaced. Unless `strict`, a block not in `blocks` is left alone."""

    def replace(match: re.Match[str]) -> str:
        opening, name, closing = match.groups()
        if name in blocks:
            return f"{opening}\n{blocks[name].strip()}\n{closing}"
        if strict:
            raise unknown_choice("generated block", name, blocks)
        return match[0]

    return _BLOCK.sub(replace, text)


def stale_pages(root: Path, modules: list[ModuleType], strict: bool = True) -> dict[Path, str]:
    """The new text of each page that differs from what the metrics give."""
    blocks = {name: text for module in modules for name, text in module.blocks(root).items()}
    pages = {page: page.read_text("utf-8") for kind in _PAGES for page in sorted(root.glob(kind))}
    filled = {page: fill(text, blocks, strict) for page, text in pages.items()}
    return {page: text for page, text in filled.items() if text != pages[page]}


def main() -> int:
    available = topics()
    parser = argparse.ArgumentParser(prog="python -m studies.pages")
    parser.add_argument("topic", nargs="*", help=f"all by default: {', '.join(available)}")
    parser.add_argument("--check", action="store_true", help="write nothing; fail on a stale page")
    options = parser.parse_args()
    for name in set(options.topic) - set(available):
        raise unknown_choice("topic", name, available)
    modules = [available[name] for name in options.topic or available]
    root = Path()
    stale = stale_pages(root, modules, strict=not options.topic)
    if options.check:
        for page in stale:
            print(f"{page} is stale; run python -m studies.pages")
        return int(bool(stale))
    for module in modules:
        if hasattr(module, "draw"):
            module.draw(root)
    for page, text in stale.items():
        write_text(page, text)
        print(f"wrote {page}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing; run `make studies` in the project's folder")
    except EcgdvcError as error:
        sys.exit(str(error))
