import json
from dataclasses import replace

import numpy as np
import pytest

import studies.pages.agreement
import studies.pages.live
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.datasets.sources.simulate import simulate
from studies import agreement, live


@pytest.fixture(scope="module")
def record():
    recording, truth = simulate(2, 360, 128)
    return PreparedRecord("a", recording, *truth.beats(), truth)


def page_text(module, name, result, root):
    (root / "metrics").mkdir()
    (root / "metrics" / f"{name}.json").write_text(json.dumps(result, allow_nan=False))
    return "".join(module.blocks(root).values())


def test_episodes_match_by_kind_and_real_overlap():
    def summary(*spans, kind="v_run"):
        return {"episodes": [{"kind": kind, "start_s": a, "end_s": b} for a, b in spans]}

    own = summary((0, 2), (5, 7), (10, 12))
    assert agreement.overlapping(own, summary((1, 3), (6.95, 9)), "v_run") == 1
    assert agreement.overlapping(own, summary((0, 12), kind="s_run"), "v_run") == 0


def test_agreement_notices_a_reference_that_differs(record, tmp_path):
    all_normal = replace(record, name="b", classes=np.zeros_like(record.classes))
    result = agreement.measure([record, all_normal])
    error = result["burden_error_points"]["V"]
    assert error["worst_record"] == "b"
    assert error["worst"] == pytest.approx(100 * np.mean(record.classes == 2), abs=1)
    assert result["episodes"]["v_couplet"]["ppv"] <= 50 < result["episodes"]["v_couplet"]["se"]
    assert "Ventricular couplet" in page_text(
        studies.pages.agreement, "agreement", result, tmp_path
    )


def test_live_study(record, tmp_path):
    result = live.measure([record])
    assert result["beats"] == pytest.approx(len(record.beats), abs=2)
    assert result["agreement_percent"] > 97
    assert 4 < result["worst_delay_s"] <= 5
    assert result["ec57"]["stream"]["qrs_se"] > 98
    assert "`stream`" in page_text(studies.pages.live, "live", result, tmp_path)
