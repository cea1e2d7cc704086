"""Checks that a case's study, method, schemes and baselines can answer what is asked of them."""

from collections.abc import Iterator
from typing import Any, get_args

from passdsl.dsl.checks import mounting
from passdsl.dsl.checks.layout import Fault
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS, Access
from passdsl.dsl.declarations.base import problem_at
from passdsl.dsl.declarations.baseline_systems import Baseline
from passdsl.dsl.declarations.methods import Paper
from passdsl.dsl.declarations.parts import GUIDE_COUNT, ScenarioParts
from passdsl.dsl.declarations.studies import LeastPower, WeightedSum
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.errors import Problem


def _is_weighted(case: ScenarioParts) -> bool:
    return bool({*case.info_weights, *case.energy_weights} - {1})


def _beyond_the_paper(case: ScenarioParts) -> str:
    """What the case asks that the paper does not, as words. Empty if there is nothing."""
    asked = {
        "several guides": len(case.guides) > 1,
        "LeastPower": isinstance(case.study, LeastPower),
        'rate="sum"': case.study.rate == "sum",
        'energy="sum"': case.study.energy == "sum",
        "a user's weight": _is_weighted(case),
        "a user's min_rate or min_energy": case.has_requirements,
    }
    return " or ".join(what for what, is_asked in asked.items() if is_asked)


def weighted_sum(case: ScenarioParts) -> Iterator[Fault]:
    if not isinstance(case.study, WeightedSum):
        return
    info, energy = len(case.info_names), len(case.energy_names)
    if (info, energy) != (1, 1):
        message = f"WeightedSum needs one InfoUser and one EnergyUser, and there are {info} and {energy}."
        yield case, "study", f"{message} Use ParetoFront for any number of users."
    if beyond := _beyond_the_paper(case):
        yield (
            case,
            "study",
            f"WeightedSum is the paper's study of one guide, and cannot take {beyond}. Use ParetoFront.",
        )


def least_power(case: ScenarioParts) -> Iterator[Fault]:
    if isinstance(case.study, LeastPower) and not case.has_requirements:
        advice = "Give a user one: InfoUser(..., min_rate=2) or EnergyUser(..., min_energy=uW(0.1))."
        yield case, "study", f"LeastPower has no requirement to meet, so the answer would be no power. {advice}"


def paper_method(case: ScenarioParts) -> Iterator[Fault]:
    if not isinstance(case.method, Paper):
        return
    advice = "Use method=Refined() (--method refined)."
    if beyond := _beyond_the_paper(case):
        message = "Paper() is the paper's method, for the max-min rate under one common floor on one guide."
        yield case, "method", f"{message} It cannot take {beyond}. {advice}"
    for guide in case.guides if case.study.places_antennas else ():
        if guide.sites is not None:
            yield guide, "sites", f"The paper's method moves antennas freely and cannot choose among sites. {advice}"
        for field in ("loss_db_per_m", "keep_out"):
            if isinstance(case.study, WeightedSum) and getattr(guide, field):
                message = "The paper's SCA path-loss stage assumes a lossless, unbroken guide, so it cannot take"
                yield guide, field, f"{message} {field}. {advice}"


def schemes_and_baselines(case: ScenarioParts) -> Iterator[Fault]:
    count = len(case.guides)

    def applies(kind: Any) -> bool:
        return bool(kind.on_several_guides if count > 1 else kind.on_one_guide)

    for field, kinds in (("access", Access), ("baselines", Baseline)):
        for declared in getattr(case, field) or ():
            if not applies(declared):
                need = f"one guide, and there are {count}" if count > 1 else "several guides, and there is one"
                others = " or ".join(f"{kind.__name__}()" for kind in get_args(kinds) if applies(kind))
                yield case, field, f"{type(declared).__name__} is for {need}. Use {others}."


def slots(case: ScenarioParts) -> Iterator[Fault]:
    if (count := len(case.given_placement or ())) < 2:
        return
    one = "table" if len(case.guides) > 1 else "row"
    given = f"Evaluate has {count} {one}s of positions"
    if count != (users := len(case.info_names)):
        yield (
            case.study,
            "positions",
            f"{given} for {users} information users. Give one {one}, or one for each of them.",
        )
    if not all(SCHEME_KINDS[key].has_slots for key in case.schemes):
        message = f"{given}, and only TDMA moves antennas between slots."
        yield case.study, "positions", f"{message} Give one {one}, or set access=[TDMA()]."


def confidence(scenario: ScenarioParts) -> Iterator[Problem]:
    """A sweep of the placement error may include zero."""
    asked = next((case.study for case in scenario.variants("study") if case.study.confidence is not None), None)
    swept = scenario.sweep is not None and scenario.sweep.placement_error is not None
    if asked and not swept and not scenario.has_placement_error:
        message = f"ParetoFront.confidence is {asked.confidence:g}, and the guide has no placement error."
        yield problem_at(asked, "confidence", f"{message} Add one in metres: Waveguide(placement_error=0.0005).")


def without_effect(scenario: ScenarioParts) -> Iterator[Problem]:
    """Declarations that are sound, and that no case will use."""
    studies = [case.study for case in scenario.variants("study")]
    no_info, no_energy = not scenario.info_names, not scenario.energy_names
    users = scenario.users if isinstance(scenario.users, RandomUsers) else None
    if no_energy and any(s.energy == "sum" or (s.target_key != "rho" and any(s.targets(False))) for s in studies):
        yield problem_at(scenario, "study", "There is no EnergyUser, so the study's energy floor has no effect.")
    if no_info and any(study.rate == "sum" for study in studies):
        yield problem_at(scenario, "study", 'There is no InfoUser, so rate="sum" has no effect.')
    if users and ((no_info and users.min_rate) or (no_energy and users.min_energy.watts)):
        kind, field = ("info", "min_rate") if no_info else ("energy", "min_energy")
        yield problem_at(users, field, f"RandomUsers has {kind}=0, so its {field} has no effect.")
    if all(isinstance(study, LeastPower) for study in studies) and any(
        map(_is_weighted, scenario.variants("users.weight"))
    ):
        yield problem_at(scenario, "study", "LeastPower meets each user's requirement, so weights have no effect.")
    if isinstance(scenario.method, Paper) and not any(study.places_antennas for study in studies):
        yield problem_at(scenario, "method", "Evaluate is given its placement, so Paper() does not place the antennas.")
    counts = {len(case.guides) > 1 for case in scenario.variants(*GUIDE_COUNT)}
    if scenario.access is None and len(counts) > 1:
        message = "Only TDMA applies both to one guide and to several, so only TDMA is solved."
        yield problem_at(scenario, "sweep", f"{message} For SDMA, sweep from two guides up.")
    for guide in scenario.guides:
        if guide.min_spacing is not None and guide.min_spacing < mounting.LEAST_SPACING_M:
            message = f"min_spacing is raised to {mounting.LEAST_SPACING_M:g} m, so that no two antennas coincide."
            yield problem_at(guide, "min_spacing", message)
        start, end = guide.ends
        if not scenario.axes_of("waveguide.x", "waveguide.length", "waveguide.keep_out") and (
            off := [z for z in guide.keep_out if z[1] < start or z[0] > end]
        ):
            message = f"The keep_out zone {off[0]} is off the guide, which runs from {start:g} to {end:g} m."
            yield problem_at(guide, "keep_out", f"{message} It has no effect. Zones are room coordinates.")
