"""The question as a model for users poses it: with whole measured curves, and a margin for any solver."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.physics.harvesters import Curve
from passdsl.models.stages.question import Question

_CORNER = 1e-5  # the width over which a corner is rounded, as a share of its input


@frozen
class ExactQuestion(Question):
    """The search needs a measured curve only on the piece that it starts on. A user's constraint may lead anywhere.

    A local solver cannot follow the step at the threshold. So a harvester that starts on is kept on, and one that
    starts off counts as giving nothing.
    """

    margin = 1e-7  # by default Ipopt relaxes each limit by 1e-8

    def _output(self, curve: Curve, received_w: Any, intercept_w: Any, slope: Any) -> Any:
        """For a measured curve, `slope` is 1 if the harvester is on, and 0 if it is off."""
        if not curve.piecewise:
            return super()._output(curve, received_w, intercept_w, slope)
        return slope * broken_line(*_corners(curve), received_w)

    def _pieces(self, objective: Objective, received_w: Floats) -> dict[str, Floats]:
        thresholds_w = np.array([_corners(curve)[0][0] if curve.piecewise else 0.0 for curve in self.curves])
        on = received_w >= thresholds_w
        # An EU that must harvest, and is on in no slot, is asked to be in the slot that gives it most.
        on |= (objective.required.energies_w > 0) & (received_w == received_w.max(0))
        return {
            "intercept_w": np.zeros(on.shape),
            "slope": on * 1.0,
            "input_unit_w": np.where(thresholds_w > 0, thresholds_w, 1.0) * np.ones(on.shape),
            "least_input": np.where(on & (thresholds_w > 0), 1 + self.margin, -1.0),
        }


def _corners(curve: Any) -> tuple[Sequence[float], Sequence[float]]:
    return curve.inputs_w, curve.outputs_w


def broken_line(inputs_w: Sequence[float], outputs_w: Sequence[float], received_w: Any) -> Any:
    """Through the points, and flat after the last. Each corner is rounded from below, so no output is overstated."""
    slopes = np.append(np.diff(outputs_w) / np.diff(inputs_w), 0.0)
    line = outputs_w[0] + float(slopes[0]) * (received_w - inputs_w[0])
    for corner_w, bend in zip(inputs_w[1:], np.diff(slopes).tolist(), strict=True):
        past = received_w / corner_w - 1
        size = pyo.sqrt(past**2 + _CORNER**2)  # a little over |past|, and past² / size is a little under
        line += bend * corner_w * (past + (size if bend < 0 else past**2 / size)) / 2
    return line
