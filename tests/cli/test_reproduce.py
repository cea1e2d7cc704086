import math

import pytest

from passdsl import Result
from passdsl.cli.commands.reproduce import PLOTS
from passdsl.models import verify
from passdsl.scenarios.paper.claims import CLAIMS, CLOSE, FAILS, HOLDS, _exceeds
from tests.support import run

NONE = -math.inf


def test_a_quick_run_draws_every_plot_and_judges_every_claim(tmp_path):
    done = run("reproduce", "--quick", "--out", tmp_path, DISPLAY="")
    assert done.returncode == 0, done.stderr
    labels = {f"{name}-{method}" for name in PLOTS for method in ("paper", "refined")}
    assert len(labels) == 14
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == labels
    assert [verify(Result.load(path)) for path in tmp_path.rglob("result.json")] == [[]] * 14
    rows = [line.strip("| ").split(" | ") for line in (tmp_path / "claims.md").read_text().splitlines()[4:]]
    verdicts = {row[0]: row[-1] for row in rows}
    assert list(verdicts) == [claim.text for claim in CLAIMS]
    assert verdicts["TDMA beats FDMA"] == HOLDS
    assert verdicts["A larger rho lowers the rate"] == FAILS


@pytest.mark.parametrize(
    ("pairs", "verdict"),
    [
        ([((5, 6), (3, 4)), ((5, 6), (NONE, NONE))], HOLDS),
        ([((5, 6), (3, 4)), ((5, 6), (4, 5.5))], CLOSE),
        ([((5, 6), (4, 5.5)), ((5, 6), (7, 8))], FAILS),
        ([((5, 6), (NONE, math.inf))], CLOSE),
        ([((NONE, NONE), (NONE, NONE))], CLOSE),
    ],
)
def test_a_verdict_needs_a_rate_above_a_bound(pairs, verdict):
    assert _exceeds(pairs).verdict == verdict
