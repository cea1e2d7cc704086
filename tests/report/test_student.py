import pytest
from scipy.special import stdtrit

from passdsl.report.student import t_95


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 5, 30, 99, 1000, 1001, 10**6])
def test_the_quantile_is_scipys(freedom):
    assert t_95(freedom) == pytest.approx(stdtrit(freedom, 0.975), rel=1e-8)
