"""Tells ECG leads from other channels, by name and by unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ecgdvc.errors import EcgdvcError, unknown_choice
from ecgdvc.io.channels.contents import Channel

_MILLIVOLTS = {"": 1e3, "m": 1.0, "milli": 1.0, "u": 1e-3, "micro": 1e-3, "mikro": 1e-3}
_MILLIVOLTS |= {"μ": 1e-3, "mc": 1e-3, "n": 1e-6, "nano": 1e-6}
_OTHER_UNITS = re.compile(
    r"mmhg|cmh2o|k?pa|%|bpm|1?/min|deg.*|°.*|m?g|m/s.*|l/.*|ml|k?ohms?|hz|m?s"
    r"|(milli)?sec(ond)?s?|.*siemens|.*mho|[uμ]s|kg|t(/m)?|celsius|mm\[hg\]|lit(er|re)s.*"
)
_NAMED_ECG = re.compile(r"e[ck]g|экг|心电|心電|ele[ck]tro[ck]ardio")
_LEAD = re.compile(
    r"((lead|ableitung|derivation|mod) ?)?((ml|d)? ?(i{1,3}|v ?[1-9]?r?)|av[rlf]|v[xyz]"
    r"|(mcl|cm|cc|mv|ml) ?\d|(ra|la|ll) (ra|la|ll))|lead ?(\d+|[xyz])"
)
_ABOUT_ECG = re.compile(
    r"lead ?off|quality|status|event|marker|annot|label|peak|onset|offset|phase|imped|resp"
    r"|\b(hr|hrv|rr|ibi|bpm|rate|sqi|lo|loff|off|flags?|beats?|class|symbol)\b|heart ?rate"
    r"|\b(r r|acc|mag|ppg|gsr|eda)\b|accel|gyro|batter|temperat|time ?stamp"
)
_BRAIN_OR_MUSCLE = re.compile(
    r"e[eom]g|\b(chin|leg|loc|roc)\b|\b(fp|af|f|fc|ft|c|cp|t|tp|p|po|o)(z|\d\d?)\b"
)
_OTHER_BODY_SIGNAL = re.compile(
    r"\bacc|gyr|\bmag|pleth|ppg|s[ap]o2|co2|press|temp|flow|thor|abd|snor|puls|breath|batter"
    r"|trigger|sound|\b(n?[ai]?bp|art|pap|cvp|icp|eda|gsr|pcg|scg|pos(ition)?|activity|light)\b"
    r"|belt|strain|force|skin|humid|(lat|long|alt)itude|checksum|digital|magnet"
    r"|\b(rsp|rip|pzt|bvp|sc[lr]|xyz|o2|lux|stim\w*|ttl|sync|trig|rssi|crc|steps|speed)\b"
)
_HEART = re.compile(r"\b(cardiac|heart)\b")  # BIDS calls an ECG and a finger pulse the same
_PLAIN = re.compile(
    r"(ch|chan|channel|col|column|sig|signal|val|value|data|raw|adc|amplitude|voltage|[mu]v)?"
    r" ?\d*|record .*signal \d+"
)


def millivolts_per_unit(units: str) -> float | None:
    """The scale of a unit of voltage, or None for any other unit."""
    match = re.fullmatch(r"(.*?)v(olts?)?", units.strip().casefold())
    return _MILLIVOLTS.get(match[1]) if match else None


def is_named_as_ecg(name: str) -> bool:
    """Whether a channel's name says that it is an ECG lead, and not a figure derived from one."""
    words = _words(name)
    return bool(_NAMED_ECG.search(words) or _LEAD.fullmatch(words)) and not _ABOUT_ECG.search(words)


def is_ruled_out(name: str) -> bool:
    """Whether a channel's name says that it is something other than an ECG lead."""
    kinds = (_ABOUT_ECG, _BRAIN_OR_MUSCLE, _OTHER_BODY_SIGNAL)
    return not is_named_as_ecg(name) and any(kind.search(_words(name)) for kind in kinds)


def with_distinct_names(channels: Sequence[Channel]) -> list[Channel]:
    """The channels with printable names, each of which `--lead` can pick."""
    seen: Counter[str] = Counter()
    renamed = []
    for number, channel in enumerate(channels, 1):
        name = printable(channel.name) or f"channel {number}"
        seen[name] += 1
        name = name if seen[name] == 1 else f"{name} #{seen[name]}"
        renamed.append(replace(channel, name=name, units=printable(channel.units)))
    return renamed


def printable(text: str) -> str:
    """Text from a file, made safe to show."""
    return " ".join("".join(c if c.isprintable() else " " for c in text[:80]).split())


def named_leads(channels: Sequence[Channel], names: Sequence[str]) -> list[Channel]:
    """The channels that `names` ask for. Words that tell just one from the rest are enough."""
    chosen = {}
    for name in names:
        alike = [[c for c in channels if f(c.name) == f(name)] for f in (str, str.casefold, _bare)]
        containing = [c for c in channels if f" {_words(name)} " in f" {_words(c.name)} "]
        for matches in (*alike, containing):
            if len(matches) == 1:
                chosen[matches[0].name] = matches[0]
                break
        else:
            raise unknown_choice("lead", name, [channel.name for channel in channels])
    return list(chosen.values())


def ecg_leads(channels: Sequence[Channel]) -> tuple[list[Channel], list[str]]:
    """The channels named as ECG, or else those that nothing rules out; and any warning."""
    electrical = [c for c in channels if not _OTHER_UNITS.fullmatch(c.units.casefold())]
    named = [c for c in electrical if is_named_as_ecg(c.name.split(" #")[0])]
    if named:
        return named, []
    possible = [c for c in electrical if not is_ruled_out(c.name)]
    if of_the_heart := [c for c in possible if _HEART.search(_words(c.name))]:
        possible = of_the_heart
    elif any(_BRAIN_OR_MUSCLE.search(_words(c.name)) for c in channels):
        possible = []  # beside an EEG, an unknown name is more likely to be another EEG
    if not possible:
        raise EcgdvcError(
            f"there is no ECG channel among {_listed(channels)}; "
            "if one of them is an ECG, name it with --lead"
        )
    if all(_PLAIN.fullmatch(_words(c.name)) for c in possible):
        return possible, []
    return possible, [
        f"no channel is named as an ECG, so these were taken: {_listed(possible)}; "
        "choose others with --lead"
    ]


def _listed(channels: Sequence[Channel]) -> str:
    return ", ".join(c.name for c in channels[:30]) + (", ..." if len(channels) > 30 else "")


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold()).strip()


def _bare(name: str) -> str:
    return re.sub(r"^(e[ck]g|lead|channel) ", "", _words(name))
