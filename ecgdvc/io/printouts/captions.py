"""What a printout's text says of its traces. Nothing else of it is kept: it names the subject."""

import re

from ecgdvc.io.channels.timeline import Start
from ecgdvc.io.typed_times import read_moment

_NUMBER = r"(?<![\d.])(\d{1,3}(?:[.,]\d{1,2})?)\s*(?:mm|мм|毫米)\s*/\s*"
_SPEED, _GAIN = re.compile(_NUMBER + r"[sс秒]", re.I), re.compile(_NUMBER + r"(?:mv|мв|毫伏)", re.I)
_LEAD = re.compile(
    r"(?:lead|ableitung|d[ée]riva\w+|afleiding|avledning|отведение|导联)\s*(I{1,3}|aV[RLF]|V[1-6])\b",
    re.IGNORECASE,
)
_TIME = re.compile(r"\d\d?:\d\d(?::\d\d)?(?:\s?[AP]\.?M\b\.?)?", re.IGNORECASE)
_OF_ANOTHER_MOMENT = re.compile(r"birth|born|dob\b|geb|print|confirm|compared|edited|export", re.I)
_MOST_DATE_WORDS = 6


def speed_mm_per_s(text: str) -> float | None:
    """From words such as `25 mm/s`."""
    return _stated(_SPEED, text)


def gain_mm_per_mv(text: str) -> float | None:
    """From words such as `10mm/mV`."""
    return _stated(_GAIN, text)


def _stated(pattern: re.Pattern[str], text: str) -> float | None:
    return float(found[1].replace(",", ".")) or None if (found := pattern.search(text)) else None


def only_lead(text: str) -> str:
    """The name for traces that have none beside them."""
    names = {name.upper().replace("AV", "aV") for name in _LEAD.findall(text)}
    return f"Lead {names.pop()}" if len(names) == 1 else "ECG"


def start(text: str) -> Start:
    """The topmost date that has a time of day, which a date of birth has not."""
    for line in text.splitlines():
        clock = _TIME.search(line[:300])
        if clock is None or _OF_ANOTHER_MOMENT.search(line):
            continue
        words = re.sub(
            r"\b(at|um|à|om|alle|kl|a las|às|de)\b\.?", " ", line[: clock.start()]
        ).split()
        for count in range(min(len(words), _MOST_DATE_WORDS), 0, -1):
            typed = read_moment(f"{' '.join(words[-count:]).strip(',:-')} {clock[0]}")
            if typed and typed.time is not None and typed.days:
                return typed.as_start()
    return None
