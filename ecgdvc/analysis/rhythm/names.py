"""The rhythms, which docs/rhythm.md defines."""

from typing import Final

from ecgdvc.core.rhythm_classes import TACHYCARDIA_BPM as TACHYCARDIA_BPM

# From the gravest down.
RHYTHMS: Final = (
    "vf",
    "asystole",
    "vt",
    "av_block",
    "af",
    "svt",
    "idioventricular",
    "junctional",
    "other",
    "paced",
    "sinus",
    "unreadable",
)
(
    VF,
    ASYSTOLE,
    VT,
    AV_BLOCK,
    AF,
    SVT,
    IDIOVENTRICULAR,
    JUNCTIONAL,
    OTHER,
    PACED,
    SINUS,
    UNREADABLE,
) = range(len(RHYTHMS))
DANGEROUS: Final = (VF, ASYSTOLE, VT)
BEATLESS: Final = (VF, ASYSTOLE, UNREADABLE)  # no beat is marked in these
ASYSTOLE_S: Final = 4.0

# What a span can say beyond its rhythm. A span of any rhythm may have no kind.
KINDS: Final = (None, "fibrillation", "flutter", "wenckebach", "second_degree", "complete")
NO_KIND, FIBRILLATION, FLUTTER, WENCKEBACH, SECOND_DEGREE, COMPLETE = range(len(KINDS))
KINDS_OF: Final = {AF: (FIBRILLATION, FLUTTER), AV_BLOCK: (WENCKEBACH, SECOND_DEGREE, COMPLETE)}
# For each rhythm, the network's classes that it is made of.
CLASSES_OF: Final = tuple(
    tuple(str(KINDS[kind]) for kind in KINDS_OF.get(rhythm, ())) or (name,) * (rhythm != OTHER)
    for rhythm, name in enumerate(RHYTHMS)
)
