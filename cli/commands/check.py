"""`passdsl check`."""

from passdsl import ProportionalCoupling
from passdsl.cli import inputs, options, streams
from passdsl.dsl.cases import at_case, count_cases, each_case, points_per_case, targets
from passdsl.dsl.checks import mounting
from passdsl.notation import with_unit
from passdsl.report.labels import SYSTEMS, case_label, counted, short, swept_text
from passdsl.report.terminal.overview import introduce
from passdsl.report.terminal.page import Page, table


def check(file: options.ScenarioFile, settings: options.Settings = None, debug: options.Debug = False) -> None:
    """Validate a scenario, and show what was understood and the size of the job."""
    from passdsl.models.physics.coverage import link_budgets

    scenario = inputs.scenario_in(file, settings)
    page, case = Page(streams.console()), next(each_case(scenario))
    plain = at_case(scenario, case)
    guide, radio = plain.waveguide, plain.radio
    introduce(page, scenario)
    if case:
        page.heading(f"The first case: {case_label(case)}")
    wavelengths = (with_unit(length, "m") for length in (radio.wavelength, radio.wavelength / guide.n_eff))
    page.line(
        "Wavelength {}, in the guide {}.".format(*wavelengths)
        + f" Least spacing {with_unit(mounting.spacing(guide, radio), 'm')}."
    )
    hardware = {
        f"height {guide.height:g} m": True,
        f"loss {guide.loss_db_per_m:g} dB/m": guide.loss_db_per_m,
        f"coupling fraction {getattr(guide.coupling, 'fraction', '')}": isinstance(
            guide.coupling, ProportionalCoupling
        ),
        counted(len(mounting.stretches(guide)), "usable site"): guide.sites,
        f"keep out {swept_text('keep_out_m', guide.keep_out)} m": guide.keep_out,
        f"placement error {with_unit(guide.placement_error, 'm')}": guide.placement_error,
    }
    page.line(f"Guide: {', '.join(text for text, shown in hardware.items() if shown)}.")
    users, rows = (*plain.info_users, *plain.energy_users), []
    for name, user, link in zip(plain.info_names + plain.energy_names, users, link_budgets(plain), strict=True):
        gets = f"harvests {with_unit(link.harvested_w, 'W')}" if link.snr_db is None else f"SNR {link.snr_db:.1f} dB"
        place = (f"{value:.2f}" for value in (user.x, user.y, user.z, link.distance_m))
        rows.append([short(name), *place, with_unit(link.received_w, "W"), gets])
    title = "Link budgets, with all antennas in phase at the nearest spot (metres)"
    page.tables([table(title, ["user", "x", "y", "z", "distance", "receives", ""], rows, [0, -1])])
    systems, schemes = ", ".join(SYSTEMS[key] for key in scenario.systems), ", ".join(map(str.upper, scenario.schemes))
    page.heading(
        f"The scenario is valid. It asks for {counted(count_cases(scenario) * points_per_case(scenario), 'point')}."
    )
    front = f"{counted(len(targets(scenario)), 'point')} of {type(scenario.study).__name__}"
    page.line(f"{counted(count_cases(scenario), 'case')} x ({systems}) x ({schemes}) x {front}")
