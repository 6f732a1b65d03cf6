import json
from pathlib import Path

import pytest

from ecgdvc.errors import EcgdvcError
from stages.params import Params
from studies import merge
from studies.pages.__main__ import fill, stale_pages, topics

ROOT = Path(__file__).parents[2]
PAGE = "before\n<!-- generated: a -->\nold\n<!-- end -->\nafter"


def test_only_the_block_is_replaced():
    assert fill(PAGE, {"a": r"new \1"}) == PAGE.replace("old", r"new \1")


def test_an_unknown_block_is_refused_unless_topics_were_chosen():
    assert fill(PAGE, {"b": "new"}, strict=False) == PAGE
    with pytest.raises(EcgdvcError, match="unknown generated block 'a'"):
        fill(PAGE, {"b": "new"})


@pytest.mark.parametrize("topic", topics())
def test_the_docs_show_the_committed_metrics(topic):
    assert list(stale_pages(ROOT, [topics()[topic]], strict=False)) == []


@pytest.mark.parametrize("gather", [merge.papers, merge.leaderboard])
def test_the_gathered_files_hold_what_the_studies_wrote(gather):
    committed = json.loads((ROOT / "metrics" / f"{gather.__name__}.json").read_bytes())
    assert gather(Params.load(ROOT / "studies/published.yaml"), ROOT / "metrics") == committed
