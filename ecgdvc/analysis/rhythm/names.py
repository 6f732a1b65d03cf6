"""The rhythms, which docs/rhythm.md defines."""

from typing import Final

# From the gravest down.
RHYTHMS: Final = (
    "vf",
    "asystole",
    "vt",
    "af",
    "svt",
    "idioventricular",
    "other",
    "paced",
    "sinus",
    "unreadable",
)
VF, ASYSTOLE, VT, AF, SVT, IDIOVENTRICULAR, OTHER, PACED, SINUS, UNREADABLE = range(len(RHYTHMS))
DANGEROUS: Final = (VF, ASYSTOLE, VT)
BEATLESS: Final = (VF, ASYSTOLE, UNREADABLE)  # no beat is marked in these
TACHYCARDIA_BPM: Final = 100
