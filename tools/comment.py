"""Put a report on the pull request of a commit, as one comment that later runs update.

Needs GITHUB_API_URL, GITHUB_REPOSITORY and GITHUB_TOKEN, and nothing beyond the standard library.
"""

import argparse
import json
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

MARKER = "<!-- ecgdvc metrics -->"
_AUTHOR = "github-actions[bot]"
_LONGEST = 65_000  # GitHub refuses a longer comment
_PAGE = 100


def read_report(path: Path, commit: str) -> str:
    """The report, or a notice to replace an earlier commit's if the check made none."""
    if path.is_file():
        return path.read_text("utf-8", "replace")
    return (
        f"## Metrics of {commit[:7]}: not compared\n\n"
        "The check failed during set-up, or before it wrote its report. "
        "See the log of the `check` workflow.\n"
    )


def post(report: str, commit: str) -> None:
    body = {"body": f"{MARKER}\n{report}"[:_LONGEST]}
    # Found by commit: a fork's run is not trusted to name its own pull request.
    for pull in _listed("pulls"):
        if pull["head"]["sha"] != commit:
            continue
        comments = f"issues/{pull['number']}/comments"
        for comment in _listed(comments):
            if comment["user"]["login"] == _AUTHOR and comment["body"].startswith(MARKER):
                _call("PATCH", f"issues/comments/{comment['id']}", body)
                break
        else:
            _call("POST", comments, body)


def _listed(path: str) -> Iterator[Any]:
    for page in count(1):
        items = _call("GET", f"{path}?per_page={_PAGE}&page={page}")
        yield from items
        if len(items) < _PAGE:
            return


def _call(method: str, path: str, body: dict[str, str] | None = None) -> Any:
    url = f"{os.environ['GITHUB_API_URL']}/repos/{os.environ['GITHUB_REPOSITORY']}/{path}"
    headers = {
        "Authorization": f"Bearer {os.environ['GITHUB_TOKEN']}",
        "Content-Type": "application/json",
    }
    data = json.dumps(body).encode() if body else None
    with urlopen(Request(url, data, headers, method=method), timeout=30) as response:
        return json.load(response)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("commit")
    arguments = parser.parse_args()
    post(read_report(arguments.report, arguments.commit), arguments.commit)
