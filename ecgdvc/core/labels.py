"""The five AAMI classes, and the WFDB beat symbols that belong to each."""

from typing import Final

CLASSES: Final = ("N", "S", "V", "F", "Q")
N, S, V, F, Q = range(len(CLASSES))


def _by_symbol(*symbols_per_class: str) -> dict[str, str]:
    pairs = zip(CLASSES, symbols_per_class, strict=True)
    return {symbol: name for name, symbols in pairs for symbol in symbols}


# The two maps differ in the escape beats e, j and n. Symbols outside them are not beats.
CLASS_MAPS: Final = {
    "chazal": _by_symbol("NLRBejn", "AaJS", "VEr", "F", "/fQ?"),
    "bxb": _by_symbol("NLRB", "AaJSejn", "VEr", "F", "/fQ?"),
}
