"""A parameters file, read by dotted path as DVC names its keys."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from ruamel.yaml import YAML, YAMLError

from ecgdvc.core.settings import Settings
from ecgdvc.errors import EcgdvcError, missing_parameter

Section = TypeVar("Section", bound=Settings)


@dataclass(frozen=True)
class Params:
    values: Any

    @classmethod
    def load(cls, path: str | Path = "params.yaml") -> Self:
        try:
            # YAML 1.2, as DVC writes it: PyYAML would read 1e-06 as text.
            return cls(YAML(typ="safe", pure=True).load(Path(path)))
        except (OSError, YAMLError) as error:
            raise EcgdvcError(f"cannot read {path}: {error}") from None

    def value(self, key: str) -> Any:
        found = self.values
        for part in key.split("."):
            if not isinstance(found, dict) or part not in found:
                raise missing_parameter(key)
            found = found[part]
        return found

    def section(self, key: str, schema: type[Section]) -> Section:
        return schema.parse(self.value(key), key)

    def sections(self, key: str, schema: type[Section]) -> dict[str, Section]:
        """Each entry under `key`, by its name."""
        return {name: schema.parse(v, f"{key}.{name}") for name, v in self.value(key).items()}
