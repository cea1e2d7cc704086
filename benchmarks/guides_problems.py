"""The problems with several guides that the benchmarks and the tests solve."""

import math
from typing import Any

import numpy as np

from benchmarks.problems import data
from passdsl import (
    RSMA,
    SDMA,
    EnergyUser,
    InfoUser,
    LeastPower,
    LinearHarvester,
    ParallelGuides,
    ParetoFront,
    Radio,
    Scenario,
    Waveguide,
)
from passdsl.units import Hz, W


def known_points() -> list[tuple[Scenario, dict[str, Any]]]:
    """Each of the 18 reference points as a scenario of its own, with what is known about it."""
    return [(_known(case, point), point) for case in data("guides_best_known") for point in case["points"]]


def _known(case: dict[str, Any], point: dict[str, Any]) -> Scenario:
    harvester, sizes = LinearHarvester(case["efficiency"]), (case["length_m"], case["height_m"], case["n_eff"])
    return Scenario(
        name=case["name"],
        waveguide=[Waveguide(*sizes, case["antennas"], y=y) for y in case["guides_y_m"]],
        radio=Radio(Hz(case["frequency_hz"]), W(case["power_w"]), W(case["noise_w"])),
        users=[
            *(InfoUser(x, y) for x, y in case["info_users_xy_m"]),
            *(EnergyUser(x, y, harvester=harvester) for x, y in case["energy_users_xy_m"]),
        ],
        access=[SDMA()],
        study=ParetoFront(floors=[W(point["energy_floor_w"])]),
    )


def drawn(guides: int, antennas: int, info: int, energy: int, seed: int, **fields: Any) -> Scenario:
    """Users at random in a room of 20 m by 20 m, under SDMA unless the fields say otherwise."""
    places = np.random.default_rng(seed).uniform(-10, 10, (info + energy, 2))
    return Scenario(
        name=f"{guides} guides of {antennas}, {info} + {energy} users",
        waveguide=ParallelGuides(guides, 20, Waveguide(antennas=antennas)),
        users=[*(InfoUser(*xy) for xy in places[:info]), *(EnergyUser(*xy) for xy in places[info:])],
        **{"access": [SDMA()]} | fields,
    )


def peer_cases(kind: str) -> list[dict[str, Any]]:
    """Other groups' figures: "channel", "rsma_rates" or "optimiser"."""
    return [case for case in data("guides_peers") if case["kind"] == kind]


def peer_positions(case: dict[str, Any]) -> list[list[float]]:
    return [guide["positions_m"] for guide in case["guides"]]


def peer_scenario(case: dict[str, Any]) -> Scenario:
    """The peer's own question. Each guide has as many antennas as the peer's answer used."""
    guides = [
        Waveguide(
            *(guide["end_x_m"] - guide["feed_x_m"], guide["height_m"], case["n_eff"], len(guide["positions_m"])),
            x=(guide["feed_x_m"] + guide["end_x_m"]) / 2,
            y=guide["y_m"],
            loss_db_per_m=case["guide_loss_db_per_m"],
            sites=guide.get("sites_m"),
        )
        for guide in case["guides"]
    ]
    min_rate = case.get("rate_target_bps_hz", math.log2(1 + case.get("sinr_target", 0)))
    harvester, splits = LinearHarvester(case.get("harvest_efficiency", 1)), "energy_users_xy_m" in case
    front = ParetoFront(floors=[W(case.get("energy_floor_w", 0))], rate="sum" if splits else "min")
    return Scenario(
        name=case["name"],
        waveguide=guides,
        radio=Radio(
            *(Hz(case["frequency_hz"]), W(case.get("power_w", 1)), W(case.get("noise_w", 1e-12))),
            light_speed=case["light_speed_m_s"],
        ),
        users=[
            *(InfoUser(x, y, min_rate=min_rate) for x, y in case["users_xy_m"]),
            *(EnergyUser(x, y, harvester=harvester) for x, y in case.get("energy_users_xy_m", ())),
        ],
        access=[RSMA() if splits else SDMA()],
        study=LeastPower() if min_rate else front,
    )
