"""The reviewer's comment, name and date. The journal's last ones go into the report."""

import datetime
from collections.abc import Mapping
from typing import Any, Final

from ecgdvc.errors import EcgdvcError
from ecgdvc.review.journal import SIGNATURE_FIELDS
from ecgdvc.review.session import Session

LONGEST: Final = {"comment": 2000, "name": 100, "date": 10}  # characters


def signature(session: Session) -> dict[str, str]:
    """Each field is empty until it is given."""
    *_, last = dict.fromkeys(SIGNATURE_FIELDS, ""), *session.journal.steps("sign")
    return {field: last[field] for field in SIGNATURE_FIELDS}


def sign(session: Session, given: Mapping[str, Any]) -> None:
    """Replace the fields that are `given`."""
    before = signature(session)
    fields = {field: _checked(field, given.get(field, text)) for field, text in before.items()}
    try:
        fields["date"] = fields["date"] and datetime.date.fromisoformat(fields["date"]).isoformat()
    except ValueError as error:
        raise EcgdvcError(f"{fields['date']!r} is not a date; write it as 2026-03-31") from error
    if fields != before:
        session.record({"action": "sign", "samples": [], **fields})


def _checked(field: str, text: Any) -> str:
    if not isinstance(text, str) or len(text) > LONGEST[field]:
        raise EcgdvcError(f"the {field} must be text of at most {LONGEST[field]:,} characters")
    return text.strip()
