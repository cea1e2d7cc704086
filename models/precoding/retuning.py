"""Precoders for channels that differ a little from those that they were designed for.

A transmitter measures its channels, so under placement error it does not keep its precoders: a null of 60 dB would
not survive a micrometre. Solving each sample's programme again would take minutes, so they are corrected in closed
form. Precoders that were optimised again can only do better.
"""

import numpy as np

from passdsl.models.arrays import Complexes, Flags
from passdsl.models.precoding.links import amplitudes, power_of


def retuned(designed: Complexes, precoders: Complexes, nulls: Flags, measured: Complexes) -> Complexes:
    """Precoders for each sample of `measured`. `nulls` (slots, beams, users) says where a beam is interference.

    1. Each guide's entries undo the phase by which its whole column has turned.
    2. Each beam changes as little as it can to bring its interference back to the designed level, by least squares.
    3. Each beam keeps its power.
    """
    received = power_of(amplitudes(designed, precoders))
    strengths = power_of(designed).sum(-1) + 1e-300
    served = (received * ~nulls).sum(1) / strengths**2
    drift = (served[..., None] * designed * measured.conj()).sum(-2)
    turned: Complexes = precoders * np.exp(1j * np.angle(drift))[:, :, None]
    if nulls.any():
        leaked = amplitudes(measured, turned)
        excess = leaked * (1 - np.sqrt(received / np.maximum(power_of(leaked), received + 1e-300)))
        powers = power_of(precoders).sum(-1, keepdims=True)
        weights = nulls * powers / (1 + (received * nulls).sum(1, keepdims=True))  # both errors are relative ones
        adjoint = np.swapaxes(measured, -1, -2).conj()[:, :, None] * weights[..., None, :]
        gram = adjoint @ measured[:, :, None] + np.eye(precoders.shape[-1])
        turned = turned - np.linalg.solve(gram, adjoint @ excess[..., None])[..., 0]
        turned = turned * np.sqrt(powers / (power_of(turned).sum(-1, keepdims=True) + 1e-300))
    return turned
