"""An Ipopt executable, given a Pyomo model as an .nl file.

Pyomo's own interface runs it in the user's working folder, where it would read any `ipopt.opt`, and first gives it
two seconds to print its version, which a busy machine can miss. Here it runs in a folder of its own, with no limit.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (the writer looks components up in what this registers)
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.repn.plugins.nl_writer import NLWriter

from passdsl.solvers.errors import SolverError

SOLVED_CODES = range(100)
"""The result numbers by which an AMPL solver says that it converged."""
QUOTED_LINES = 3
QUOTED_CHARACTERS = 400
_COMPLAINT = re.compile(r"error|can't|cannot|exception|invalid|unknown|not found|^EXIT", re.IGNORECASE)


def solve_with(executable: str, model: Any, options: dict[str, Any]) -> str | None:
    """Load the answer and return None, or return the solver's reason for stopping early.

    Raises `SolverError`, which quotes the solver, if it gives no answer at all.
    """
    with tempfile.TemporaryDirectory(prefix="passdsl-") as name:
        folder = Path(name)
        with (folder / "model.nl").open("w", encoding="utf-8", newline="\n") as stream:
            # Presolving would drop the constraints that only the present Params make trivial.
            variables = NLWriter().write(model, stream, linear_presolve=False, scale_model=False).variables
        (folder / "ipopt.opt").write_text("".join(f"{option} {value}\n" for option, value in options.items()))
        # An AMPL solver takes further options from the variable NAME_options.
        theirs = ("ipopt_options", f"{Path(executable).stem}_options".lower())
        run = subprocess.run(
            [executable, "model.nl", "-AMPL", "option_file_name=ipopt.opt"],
            cwd=folder,
            env={key: value for key, value in os.environ.items() if key.lower() not in theirs},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        answer = None
        if (folder / "model.sol").exists():
            with (folder / "model.sol").open(encoding="utf-8", errors="replace") as stream:
                answer = parse_asl_sol_file(stream)
    if answer is None or len(answer.primals) != len(variables):
        said = _reason(run.stdout) or (answer and answer.message)
        ending = f"was killed by signal {-run.returncode}" if run.returncode < 0 else f"exit code {run.returncode}"
        quote = f"It said: {said}" if said else "It printed nothing."
        raise SolverError(f"{executable} gave no answer for '{model.local_name}' ({ending}). {quote}")
    if answer.solve_code not in SOLVED_CODES:
        return " ".join(answer.message.split()).rstrip(".") or f"result number {answer.solve_code}"
    for variable, value in zip(variables, answer.primals, strict=True):
        variable.set_value(value, skip_validation=True)
    return None


def _reason(log: str) -> str:
    """The last lines of a log that read as complaints, or else its last lines."""
    lines = [" ".join(line.split()) for line in log.splitlines() if line.strip()]
    complaints = [line for line in lines if _COMPLAINT.search(line) and not line.startswith("Overall NLP error")]
    return " ".join(list(dict.fromkeys(complaints or lines))[-QUOTED_LINES:])[:QUOTED_CHARACTERS]
