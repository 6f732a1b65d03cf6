"""Strict, typed settings, whose faults are told in one line."""

from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from ecgdvc.errors import invalid_parameter


class Settings(BaseModel):
    """A section of params.yaml. Values live there alone, so fields have no defaults."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: object, section: str) -> Self:
        """Validate `values`, which stand at the dotted path `section` of the parameters."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A misspelt key is both unknown and missing, and the former says more.
            fault = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
            path = ".".join([section, *map(str, fault["loc"])]).strip(".")
            keys = _section_at(cls, fault["loc"][:-1]).model_fields
            raise invalid_parameter(path, fault, keys) from None


def _section_at(root: type[BaseModel], path: tuple[int | str, ...]) -> type[BaseModel]:
    section = root
    for key in path:
        if key in section.model_fields:
            section = _nested_section(section.model_fields[str(key)].annotation) or section
    return section


def _nested_section(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_nested_section, get_args(annotation))), None)
