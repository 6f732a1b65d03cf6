"""What the rhythm network tells apart: the rhythms, with AF and heart block split by kind."""

from typing import Final

RHYTHM_CLASSES: Final = (
    "sinus",
    "fibrillation",
    "flutter",
    "svt",
    "wenckebach",
    "second_degree",
    "complete",
    "junctional",
    "idioventricular",
    "vt",
    "vf",
    "asystole",
    "paced",
    "unreadable",
)
CONDUCTION: Final = ("first_degree_block", "bundle_branch_block", "pre_excitation")
RUN_BEATS: Final = 3
TACHYCARDIA_BPM: Final = 100
