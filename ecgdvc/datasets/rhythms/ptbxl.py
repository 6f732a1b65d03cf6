"""What the statements of PTB-XL's cardiologists say of a record's rhythm."""

from collections.abc import Collection

DURATION_S, FOLDS = 10.0, 9
SINUS = {"SR", "SBRAD", "STACH", "SARRH"}
AF = {"AFIB", "AFLT"}
SVT = {"PSVT", "SVTAC"}
BLOCK = {"2AVB", "3AVB"}
RARE = {"WPW", "AFLT", *SVT}  # too few for one test fold, so they are cross-validated
# The first that applies gives the label.
_LABELS = {"av_block": BLOCK, "paced": {"PACE"}, "af": {"AFIB"}, "flutter": {"AFLT"}, "svt": SVT}


def label_of(statements: Collection[str]) -> str:
    """The span table's label for a record. Paced AF may be called either, so it gets neither."""
    if "PACE" in statements and AF & {*statements}:
        return "organised"
    labels = _LABELS | {"sinus": SINUS}
    return next((label for label, own in labels.items() if own & {*statements}), "organised")
