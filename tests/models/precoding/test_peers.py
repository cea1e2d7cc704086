"""Channels and RSMA's rates, against the outputs of other groups' programs and against loops over antennas."""

import attrs
import numpy as np
import pytest

from benchmarks.guides_problems import peer_cases, peer_positions, peer_scenario
from passdsl import DigitalArray, EnergyUser, InfoUser, InputError, ProportionalCoupling, Scenario, Waveguide
from passdsl.models import received_power
from passdsl.models.access.registry import PRECODED_SCHEMES
from passdsl.models.objectives.sum_rate import SumRate
from passdsl.models.physics.coverage import link_budgets
from passdsl.models.system import System
from tests import guides_oracle

UNLIKE = Scenario(
    waveguide=[
        Waveguide(length=10, x=-5, y=1, antennas=2, loss_db_per_m=0.3),
        Waveguide(length=6, x=4, y=1, height=4, n_eff=1.7, antennas=3, coupling=ProportionalCoupling(0.4)),
    ],
    users=[InfoUser(-4, 5), EnergyUser(5, -3)],
    baselines=[DigitalArray()],
)
ROWS = [[-3.2, -7.7], [2.1, 6.4, 3.3]]


def channels(scenario, rows):
    system = System.of(scenario)
    settings = system.transmitter.given([rows], 1)
    return system.transmitter.channels(settings)[0] * np.sqrt(system.watts_per_gain / system.power_w)


@pytest.mark.parametrize("case", peer_cases("channel"), ids=lambda case: case["name"])
def test_channels_match_other_programs(case):
    h = channels(peer_scenario(case), peer_positions(case))
    np.testing.assert_allclose(np.abs(h) ** 2, case["expected"]["gain_user_by_guide"], rtol=1e-9)
    np.testing.assert_allclose(np.abs(h.conj() @ h.T), case["expected"]["gram_abs"], rtol=1e-9)


@pytest.mark.parametrize("case", peer_cases("rsma_rates"), ids=lambda case: case["name"])
def test_rsma_rates_match_another_program(case):
    precoders = (np.array(case["precoder_re_sqrt_w"]) + 1j * np.array(case["precoder_im_sqrt_w"])).T
    if len(case["guides"]) == 1:  # RSMA needs two guides, so add one that sends nothing
        case = case | {"guides": [*case["guides"], case["guides"][0] | {"y_m": -20}]}
        precoders = np.pad(precoders, ((0, 0), (0, 1)))
    system, rsma, expected = System.of(peer_scenario(case)), PRECODED_SCHEMES["rsma"], case["expected"]
    settings = system.transmitter.given([peer_positions(case)], 1)
    common_last = np.roll(precoders, -1, 0)[None] / np.sqrt(system.power_w)
    private, common = expected["private_rates_bps_hz"], expected["common_rate_at_each_user_bps_hz"]
    np.testing.assert_allclose(rsma.received(system, settings, common_last)[0], private + common, rtol=1e-9)
    design = rsma.with_precoders(SumRate(system), settings, common_last)
    assert design.rates_bps_hz.sum() == pytest.approx(sum(private) + min(common), rel=1e-9)
    np.testing.assert_allclose(design.energies_w, expected["harvested_w"], rtol=1e-9)


def test_each_guide_has_its_own_feed_and_hardware():
    np.testing.assert_allclose(channels(UNLIKE, ROWS), guides_oracle.channel(UNLIKE, ROWS), rtol=1e-9)


def test_the_digital_array_stands_at_the_mean_of_the_feeds():
    wavelength, axis = UNLIKE.radio.wavelength, np.eye(3)["xyz".index(DigitalArray().axis)]
    r = np.linalg.norm(
        [np.array([-4, 5, 0]) - (-4.5, 1, 3.5) - side * wavelength / 4 * axis for side in (-1, 1)], axis=1
    )
    h = System.of(UNLIKE, DigitalArray.key).transmitter.channels(np.empty((1, 0)))[0, 0]
    np.testing.assert_allclose(h, np.exp(-2j * np.pi * r / wavelength) / r, rtol=1e-9)


def test_the_power_in_the_room_is_that_of_all_beams():
    parts, places = np.random.default_rng(0).normal(size=(3, 2, 2)), [(0, 0, 0), (3, -2, 1)]
    wanted = (np.abs(guides_oracle.channel(UNLIKE, ROWS, places) @ (parts @ [1, 1j]).T) ** 2).sum(1)
    np.testing.assert_allclose(received_power(UNLIKE, ROWS, places, precoders_sqrt_w=parts), wanted, rtol=1e-9)
    with pytest.raises(InputError, match="precoders_sqrt_w for one slot"):
        received_power(UNLIKE, ROWS, places)
    with pytest.raises(InputError, match="a row for each guide, of 2, 3 positions"):
        received_power(UNLIKE, ROWS[0], places, precoders_sqrt_w=parts)


def test_link_budgets_add_the_guides():
    alone = [
        link_budgets(attrs.evolve(UNLIKE, waveguide=g, baselines=[], access=Scenario(users=UNLIKE.users).access))
        for g in UNLIKE.guides
    ]
    for together, *each in zip(link_budgets(UNLIKE), *alone, strict=True):
        assert together.received_w == pytest.approx(sum(link.received_w for link in each), rel=1e-12, abs=0)
        assert together.distance_m == min(link.distance_m for link in each)
