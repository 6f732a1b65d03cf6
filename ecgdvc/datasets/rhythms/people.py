"""Deals people into the folds that are held out in turn."""

from collections.abc import Iterable, Sequence


def person_of(record: str, same_person: Sequence[Sequence[str]]) -> str:
    """The first record of the group in `same_person` that holds `record`, or else itself."""
    return next((group[0] for group in same_person if record in group), record)


def deal(people: Iterable[str], folds: int) -> dict[str, int]:
    """Each person's fold. They are dealt in turn, in the order in which they first appear."""
    return {person: turn % folds for turn, person in enumerate(dict.fromkeys(people))}
