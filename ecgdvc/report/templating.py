"""The templates that the report and the review page are made from."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ecgdvc.analysis.findings import wording
from ecgdvc.report import timeline, traces
from ecgdvc.report.wording import SHORT_NAMES, episode_size

STATIC = Path(__file__).with_name("static")


def render(template: str, **values: Any) -> str:
    """Fill a template. Every value is escaped."""
    page = _environment().get_template(template).render(values)
    # A file name that is not valid UTF-8 reaches here with lone surrogates.
    return page.encode(errors="replace").decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader([STATIC.with_name("templates"), STATIC]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        duration=wording.duration,
        counted=wording.counted,
        share=wording.share,
        episode_size=episode_size,
        css_text=_css_text,
        number="{:,.0f}".format,
    )
    environment.globals.update(
        class_names=wording.CLASS_NAMES,
        rhythm_names=wording.RHYTHM_NAMES,
        full_names=wording.FULL_NAMES,
        short_names=SHORT_NAMES,
        side=timeline.SIDE,
        mm_per_s=traces.MM_PER_S,
        mm_per_mv=traces.MM_PER_MV,
        steps_per_mm=traces.STEPS_PER_MM,
    )
    return environment


def _css_text(text: str) -> str:
    """`text` for a CSS string, in which nothing can end the string or the style sheet."""
    return "".join(c if c.isascii() and c.isalnum() else f"\\{ord(c):x} " for c in text)
