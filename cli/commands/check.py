"""`passdsl check`."""

import math

from passdsl import Scenario, Waveguide
from passdsl.cli import inputs, options, streams
from passdsl.dsl.cases import at_case, each_case, targets
from passdsl.dsl.checks import mounting
from passdsl.dsl.checks.job_size import job_size
from passdsl.dsl.declarations.access_schemes import SCHEME_LABELS
from passdsl.dsl.declarations.baseline_systems import SYSTEM_LABELS
from passdsl.dsl.plain_data import to_data
from passdsl.notation import with_unit
from passdsl.report.labels import case_label, counted, short, swept_text
from passdsl.report.terminal.overview import introduce
from passdsl.report.terminal.page import Page, columns_table


def check(file: options.ScenarioFile, settings: options.Settings = None, debug: options.Debug = False) -> None:
    """Validate a scenario, and show what was understood and the size of the job."""
    scenario = inputs.scenario_in(file, settings)
    page, case = Page(streams.console()), next(each_case(scenario))
    plain = at_case(scenario, case)
    introduce(page, scenario)
    if case:
        page.heading(f"The first case: {case_label(case)}")
    page.line(f"Wavelength {with_unit(plain.radio.wavelength, 'm')}.")
    page.sentences(_guide_text(plain, number, guide) for number, guide in enumerate(plain.guides, 1))
    _write_link_budgets(page, plain)
    page.heading(f"The scenario is valid. It asks for {job_size(scenario)}.")
    systems = ", ".join(SYSTEM_LABELS[key] for key in scenario.systems)
    schemes = ", ".join(SCHEME_LABELS[key] for key in scenario.schemes)
    front = f"{counted(len(targets(plain)), 'point')} of {type(plain.study).__name__}"
    page.line(f"{'The first case' if case else 'That is'}: ({systems}) x ({schemes}) x {front}.")


def _guide_text(scenario: Scenario, number: int, guide: Waveguide) -> str:
    several, fraction = len(scenario.guides) > 1, to_data(guide.coupling).get("fraction")
    shown = {
        counted(guide.antennas, "antenna"): several,
        "x from {:g} to {:g} m".format(*guide.ends): several or guide.x,
        f"y = {guide.y:g} m": several or guide.y,
        f"height {guide.height:g} m": True,
        f"guided wavelength {with_unit(scenario.radio.wavelength / guide.n_eff, 'm')}": True,
        f"minimum spacing {with_unit(mounting.spacing(guide, scenario.radio), 'm')}": True,
        f"loss {guide.loss_db_per_m:g} dB/m": guide.loss_db_per_m,
        f"coupling fraction {fraction}": fraction,
        counted(len(mounting.stretches(guide)), "usable site"): guide.sites,
        f"keep out {swept_text('keep_out_m', guide.keep_out)} m": guide.keep_out,
        f"placement error {with_unit(guide.placement_error, 'm')}": guide.placement_error,
    }
    return f"Guide{f' {number}' * several}: {', '.join(text for text, wanted in shown.items() if wanted)}."


def _write_link_budgets(page: Page, scenario: Scenario) -> None:
    """What each user needs stands beside what it could get if it were served alone."""
    from passdsl.models.physics.coverage import link_budgets

    names, users = scenario.info_names + scenario.energy_names, scenario.info_users + scenario.energy_users
    needs = [f"{user.min_rate:g} bit/s/Hz" if user.min_rate else "" for user in scenario.info_users]
    needs += [with_unit(user.min_energy.watts, "W") if user.min_energy.watts else "" for user in scenario.energy_users]
    weighted, rows = any(user.weight != 1 for user in users), []
    for name, user, link, need in zip(names, users, link_budgets(scenario), needs, strict=True):
        lengths = {"x": user.x, "y": user.y, "z": user.z, "distance": link.distance_m}
        row = {"user": short(name)} | {heading: f"{value:.2f}" for heading, value in lengths.items()}
        row["receives"] = with_unit(link.received_w, "W")
        if link.snr_db is None:
            row["gives"] = f"harvest {with_unit(link.harvested_w, 'W')}"
        else:
            row["gives"] = f"SNR {link.snr_db:.1f} dB" + f", {_capacity(link.snr_db):.3g} bit/s/Hz" * any(needs)
        rows.append(row | {"needs": need, "weight": f"{user.weight:g}" * weighted})
    power = with_unit(scenario.radio.power.watts, "W")
    page.heading(f"Link budgets: each user alone, with {power} and all antennas in phase nearby (metres)")
    page.tables([columns_table("", rows, ["user", "gives", "needs"])], gap=False)


def _capacity(snr_db: float) -> float:
    return math.log2(1 + 10 ** (snr_db / 10))
