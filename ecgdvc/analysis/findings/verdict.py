"""The list of findings, and what it comes to."""

from typing import Any

from ecgdvc.analysis.findings.catalogue import Finding, gravest_first
from ecgdvc.analysis.findings.conduction import conduction
from ecgdvc.analysis.findings.ectopy import ectopy
from ecgdvc.analysis.findings.noise import noise
from ecgdvc.analysis.findings.rates import rates
from ecgdvc.analysis.findings.rejection import Rejected, sift
from ecgdvc.analysis.findings.rhythms import fibrillation, gaps, rhythms
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.measures.ectopy import RARE_BELOW_PERCENT
from ecgdvc.analysis.measures.fibrillation import LONGEST_STRIP_S
from ecgdvc.analysis.measures.timed import TimedBeats


def judge(
    timed: TimedBeats, summary: dict[str, Any], rejected: Rejected | None = None
) -> dict[str, Any]:
    """The summary's `verdict` and `findings`, from its measures, and any `rejected_findings`."""
    subject = Subject(timed, summary)
    sources = (rhythms, fibrillation, gaps, rates, conduction, ectopy, noise)
    found = gravest_first(each for source in sources for each in source(subject))
    found, struck = sift(subject, found, rejected or {})
    # Noise mimics most findings, and a strip is easily made again. An emergency cannot wait.
    if timed.duration_s <= LONGEST_STRIP_S and "too_noisy" in (each["finding"] for each in found):
        found = [
            each
            for each in found
            if each["urgency"] == "emergency" or each["finding"] in ("too_noisy", "unreadable")
        ]
    urgency = found[0]["urgency"] if found else "none"
    verdict = {"category": _category(found, urgency, summary), "urgency": urgency}
    judged = {"verdict": verdict, "findings": found}
    return judged if rejected is None else judged | {"rejected_findings": struck}


def gravest_finding(summary: dict[str, Any]) -> str:
    """One line for the terminal and the batch table; empty if nothing calls for a look."""
    for each in summary["findings"][:1]:
        if each["urgency"] != "none":
            return f"{each['title']} {each['text']}".strip()
    return ""


def _category(found: list[Finding], urgency: str, summary: dict[str, Any]) -> str:
    keys = {each["finding"] for each in found}
    if "af" in keys:
        return "af"
    if urgency != "none":
        return "inconclusive" if found[0]["finding"] == "too_noisy" else "other"
    has_ectopy = 100 - summary["burden_percent"]["N"] >= RARE_BELOW_PERCENT
    return "other" if has_ectopy or "paced" in keys else "sinus"
