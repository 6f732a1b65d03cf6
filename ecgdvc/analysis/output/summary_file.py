"""The text of `<name>.summary.json`."""

import json
from typing import Any

_NESTED = (list, dict)
_encode = json.JSONEncoder(check_circular=False).encode


def summary_text(value: Any, indent: str = "") -> str:
    """A line per key and per episode. `indent=` would be five times as long, and as slow."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(item, _NESTED) for item in value.values()):
        lines = [f"{_encode(key)}: {summary_text(item, inner)}" for key, item in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list) and value and not isinstance(value[0], int):
        lines, opening, closing = list(map(_encode, value)), "[", "]"
    else:
        return _encode(value)
    body = f",\n{inner}".join(lines)
    return f"{opening}\n{inner}{body}\n{indent}{closing}" + ("" if indent else "\n")
