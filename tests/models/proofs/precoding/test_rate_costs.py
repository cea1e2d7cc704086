import numpy as np
import pytest

from passdsl.models.proofs.precoding.rate_costs import PrivateRates

COSTS = {
    "least_power": lambda rates: 2**rates - 1,
    "least_amplitude": lambda rates: np.sqrt(2**rates - 1),
}


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("scale", [0.3, 3, 20])
def test_the_least_cost_is_just_under_that_on_a_grid(name, scale):
    rng, shares = np.random.default_rng(0), []
    for _ in range(30):
        (low, high), weights = np.sort(rng.uniform(0, scale, (2, 2)), 0), rng.uniform(0.5, 2, 2)
        total, coefficients = rng.uniform(weights @ low, weights @ high), rng.lognormal(size=2)
        first = np.linspace(max(low[0], (total - weights[1] * high[1]) / weights[0]), high[0], 4000)
        grid = np.stack([first, np.maximum((total - weights[0] * first) / weights[1], low[1])])
        rates = PrivateRates(low[None], high[None], weights, np.array([total]), np.zeros((1, 1)))
        shares.append(getattr(rates, name)(coefficients[None])[0] / (coefficients @ COSTS[name](grid)).min())
    assert max(shares) <= 1 + 1e-12
    assert np.median(shares) > 0.98
