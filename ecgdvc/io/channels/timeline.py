"""When a recording began, and the notes made during it. A bad date is never an error."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from ecgdvc.core.recording import Event, Segment

Start = datetime | time | None

_MOST_EVENTS = 10_000
_LONGEST_EVENT = 200
_YEARS = range(1971, 2100)
# What unset clocks and anonymisers write.
_PLACEHOLDERS = {date(1980, 1, 1), date(1985, 1, 1), date(2000, 1, 1)}
_FIRST_EPOCH_S, _LAST_EPOCH_S = 1e9, 4e9  # 2001 to 2096


def start_of(day: Iterable[int], clock: Iterable[float]) -> Start:
    """From (year, month, day) and (hour, minute, second). With a bad date, only the time.

    Midnight beside a bad date is what a header holds when its clock was never set.
    """
    try:
        day = tuple(day)
        hour, minute, second = clock
        of_day = time(int(hour), int(minute), int(second), int(second % 1 * 1e6 + 0.5) % 10**6)
    except (ValueError, OverflowError):
        return None
    try:
        return plausible(datetime.combine(date(*day), of_day))
    except (ValueError, TypeError, OverflowError):
        return None if of_day == time() and day else of_day


def plausible(moment: datetime | None) -> Start:
    """`moment`, less whatever in it only stands for "unknown"."""
    if moment is None or (moment.year in _YEARS and moment.date() not in _PLACEHOLDERS):
        return moment
    # A clock that was never set counts from midnight of its first day.
    return moment.time() if moment.hour and moment.year != 1970 else None


def iso_start(text: str) -> Start:
    """From ISO 8601, in the zone that it names. A date alone may be a birth date, and is None."""
    text = re.sub(r" ?UTC$", "Z", re.sub(r" (?=[-+]\d\d:?\d\d$)", "", text.strip()))
    try:
        return plausible(datetime.fromisoformat(text)) if len(text) > len("2000-01-01") else None
    except ValueError:
        return None


def epoch_start(seconds: float) -> Start:
    """From Unix time. It names no zone, so the result is in UTC."""
    return (
        datetime.fromtimestamp(seconds, UTC) if _FIRST_EPOCH_S < seconds < _LAST_EPOCH_S else None
    )


def later(start: Start, seconds: float) -> Start:
    """The clock `seconds` after `start`."""
    if start is None or not abs(seconds) < 1e9:
        return None
    if isinstance(start, datetime):
        return start + timedelta(seconds=seconds)
    return (datetime.combine(date(2001, 1, 1), start) + timedelta(seconds=seconds)).timetz()


def events_of(
    notes: Iterable[tuple[float, str]], duration_s: float, subject: Iterable[str] = ()
) -> tuple[Event, ...]:
    """The notes within the recording, in order, with the words that identify `subject` struck out.

    Past the limit the commonest texts go, as they are a machine's marks and no diary.
    """
    inside = [(at_s, text) for at_s, text in notes if 0 <= at_s <= duration_s]
    shown, room = {}, _MOST_EVENTS
    private = _private_words(subject)
    for text, count in reversed(Counter(text for _, text in inside).most_common()):
        if (room := room - count) < 0:
            break
        words = "".join(c if c.isprintable() else " " for c in text[: 2 * _LONGEST_EVENT]).split()
        shown[text] = private.sub("[subject]", " ".join(words))[:_LONGEST_EVENT]
    return tuple(sorted(Event(float(at_s), shown[t]) for at_s, t in inside if shown.get(t)))


def segments_of(
    notes: Iterable[tuple[float, float, str]], subject: Iterable[str] = ()
) -> tuple[Segment, ...]:
    """Of notes with a start, a length and a text, those that last. Texts are as in `events_of`."""
    lasting = [note for note in notes if note[1] > 0 and note[0] >= 0]
    numbered = events_of(
        ((at, text) for at, (*_, text) in enumerate(lasting)), len(lasting), subject
    )
    found = ((text, lasting[int(at)]) for at, text in numbered)
    return tuple(Segment(text, float(note[0]), float(note[0] + note[1])) for text, note in found)


def _private_words(subject: Iterable[str]) -> re.Pattern[str]:
    """Each field's words, the parts of a double name, and a date in any order and spelling."""
    words: set[str] = set()
    patterns = []
    for field in subject:
        if born := re.fullmatch(r"((?:19|20)\d\d)-?(\d\d)-?(\d\d)", field):
            year, month, day = born[1], *(f"0?{int(part)}" for part in born.groups()[1:])
            orders = ((year, month, day), (day, month, year), (month, day, year))
            patterns += ["[-./]?".join(order) for order in orders]
        for word in re.split(r"[\s_,^=]+", field):
            words |= {
                word,
                *(part for part in word.split("-") if word.replace("-", "").isalpha() and not born),
            }
    ordered = sorted((word for word in words if len(word) > 1), key=len, reverse=True)
    # Chinese, Japanese and Thai put no space between words.
    unspaced = [re.escape(word) for word in ordered if word[0] >= "\u0e00"]
    whole = "|".join([*patterns, *map(re.escape, ordered)]) or "(?!)"
    return re.compile("|".join([*unspaced, rf"(?<![^\W_])(?:{whole})(?![^\W_])"]), re.IGNORECASE)
