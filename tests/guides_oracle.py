"""Several guides, computed by other routes than the package's: loops over antennas, and a general conic solver."""

import cmath
import math

import clarabel
import numpy as np
from scipy import sparse


def channel(scenario, rows, places=None):
    """h[user][guide] with the factor λ/4π, for one row of positions on each guide."""
    wavelength = scenario.radio.wavelength
    if places is None:
        places = [(user.x, user.y, user.z) for user in (*scenario.info_users, *scenario.energy_users)]
    h = np.zeros((len(places), len(rows)), complex)
    for m, (guide, row) in enumerate(zip(scenario.guides, rows, strict=True)):
        fraction = getattr(guide.coupling, "fraction", None)
        for n, x in enumerate(sorted(row)):
            guided = x - (guide.x - guide.length / 2)
            share = fraction * (1 - fraction) ** n if fraction else 1 / len(row)
            share *= 10 ** (-guide.loss_db_per_m * guided / 10)
            for u, place in enumerate(places):
                r = math.dist(place, (x, guide.y, guide.height))
                turn = cmath.exp(-2j * math.pi * (r + guide.n_eff * guided) / wavelength)
                h[u, m] += math.sqrt(share) * wavelength / (4 * math.pi * r) * turn
    return h


def _packed(matrix):
    """A Hermitian matrix as the scaled upper triangle, by columns, of its real form."""
    real = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
    columns, rows = np.tril_indices(len(real))
    return real[rows, columns] * np.where(rows == columns, 1, math.sqrt(2))


def least_power(info, sinrs, energy, inputs):
    """SDMA's least power, from the dual of its semidefinite relaxation. The rows of `info` have a noise of 1.

    max Σ λ_k + Σ μ_j input_j  such that  Z = I + Σ λ_k H_k - Σ μ_j G_j ⪰ λ_k (1 + 1/γ_k) H_k  for every k.
    """
    users = np.vstack([info, energy])
    outer = [np.outer(row.conj(), row) for row in users]
    strengths = np.linalg.norm(users, axis=1) ** 2
    alone = np.append(sinrs, inputs) / strengths  # the power that each user would take alone
    scale = np.append(sinrs, np.ones(len(energy))) / strengths
    signs = np.append(np.ones(len(info)), -np.ones(len(energy)))
    identity, blocks, constants = np.eye(users.shape[1]), [], []
    for k in range(max(len(info), 1)):
        terms = [sign * size * matrix for sign, size, matrix in zip(signs, scale, outer, strict=True)]
        whiten = identity
        if len(info):
            terms[k] = -terms[k] / sinrs[k]
            whiten = np.linalg.inv(np.linalg.cholesky(identity + sum(terms[: len(info)]) - terms[k]))
        blocks.append(np.array([-_packed(whiten @ term @ whiten.conj().T) for term in terms]).T)
        constants.append(_packed(whiten @ whiten.conj().T))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.NonnegativeConeT(len(users)), *[clarabel.PSDTriangleConeT(2 * len(identity))] * len(blocks)]
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((len(users), len(users))),
        -alone / alone.sum(),
        sparse.csc_matrix(np.vstack([-np.eye(len(users)), *blocks])),
        np.concatenate([np.zeros(len(users)), *constants]),
        cones,
        settings,
    ).solve()
    return math.inf if "Infeasible" in str(solution.status) else -solution.obj_val * alone.sum()


def max_min_rate(scenario, rows, floor_w):
    """Under SDMA with linear harvesters, by bisection on `least_power`."""
    h, count = channel(scenario, rows), len(scenario.info_users)
    noise = np.array([(user.noise or scenario.radio.noise).watts for user in scenario.info_users])
    weights = np.array([user.weight for user in scenario.info_users])
    inputs = [floor_w * user.weight / user.harvester.efficiency for user in scenario.energy_users]
    info, power = h[:count] / np.sqrt(noise)[:, None], scenario.radio.power.watts
    low, high = 0.0, float(np.min(np.log2(1 + power * np.linalg.norm(info, axis=1) ** 2) / weights))
    for _ in range(26):
        middle = (low + high) / 2
        met = least_power(info, np.expm1(middle * weights * math.log(2)), h[count:], inputs) <= power
        low, high = (middle, high) if met else (low, middle)
    return low
