"""Every format: the modules in the folders below that declare a `READER`."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from ecgdvc.io.reader import Evidence, Head, Reader

# Each is imported only once those before it have failed, so a Holter file pays for no other.
_FOLDERS = ("devices", "tables", "carts", "exports", "printouts")


def readers() -> Iterator[Reader]:
    """Folder by folder, and in each those with the surest sniffers first."""
    for folder in _FOLDERS:
        yield from _readers_in(folder)


def sniffed(head: Head, *evidence: Evidence) -> Reader | None:
    """The first reader that claims the file on such evidence."""
    return next(
        (each for each in readers() if each.evidence in evidence and each.sniff(head)), None
    )


def owner_of(path: Path) -> Path:
    """The file that `path` only accompanies, or else itself."""
    for found in map(_readers_in, _FOLDERS):
        for reader in found:
            if reader.owner and (owner := reader.owner(path)):
                return owner_of(owner)
        if any(path.suffix.lower() in reader.suffixes for reader in found):
            break
    return path


@cache
def _readers_in(folder: str) -> list[Reader]:
    package = import_module(f"ecgdvc.io.{folder}")
    modules = [
        import_module(f"{package.__name__}.{m.name}") for m in iter_modules(package.__path__)
    ]
    found = [module.READER for module in modules if hasattr(module, "READER")]
    return sorted(found, key=lambda reader: reader.evidence)
