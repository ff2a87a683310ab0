"""Which sign patterns reach a given ΔlogL, found with very few fits.

Refitting every pattern would give the same answer, only hundreds of times more slowly. The short
cut rests on one fact. Take coordinates xᵢ in which Σ xᵢxᵢᵀ = 1. With signs sᵢ, ΔlogL is the maximum
over θ of θ·T − Σ log cosh(θ·xᵢ), where T = Σ sᵢxᵢ. So a pattern matters only through the vector T,
and ΔlogL is a convex function of it. (This θ is half the usual one: the log odds are 2θ·xᵢ.)

The patterns are then decided in three stages, of which the first two use only inequalities:

1. A short T cannot reach the level, and a long one must. That leaves a thin shell (:func:`shell`).
2. In the shell, one pattern in each cell of a grid is fitted, and ΔlogL is bracketed for its
   neighbours (:class:`Expansion`). Those still in doubt go round again, with a finer grid.
3. The last few are fitted one by one.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from apsidal.estimators import conditional
from apsidal.estimators.fit import Fit, pieces
from apsidal.inference.patterns import Codes, Index, Patterns, all_squares, signs_of, sums_of
from apsidal.orbits import Array

Mask = NDArray[np.bool_]
#: Refitting is quicker than any short cut if patterns × objects is below this.
FEW = 4000
_CACHE = 4096  # patterns bracketed at a time, few enough to stay in the processor's cache
_SATURATED = 30  # with log odds above this, an object adds nothing to log L or its derivatives
#: ΔlogL for each of many equal contrasts, when the signs have this mean.
_EXCESS = np.linspace(0, 1, 200, endpoint=False)
_BINOMIAL = _EXCESS * np.arctanh(_EXCESS) + np.log1p(-(_EXCESS**2)) / 2


def with_ties(level: Array | float) -> Array:
    """The least score that counts as reaching ``level``: a tie may differ from it by rounding."""
    return np.asarray(level) * (1 - 1e-9) - 1e-9


def shell(x: Array, level: Array | float) -> tuple[Array, Array]:
    """The |T|² below which no pattern reaches ``level``, and that from which every pattern does.

    The second follows from log cosh m ≤ m²/2. For the first, let Σ (u·xᵢ)⁴ ≤ k for every unit u.
    Jensen's inequality gives Σ log cosh(θ·xᵢ) ≥ log cosh(√k |θ|)/k, so no pattern scores more than
    1/k equal contrasts would with the same T: the binomial's score. ``x`` has shape (..., N, D).
    """
    dims = x.shape[-1]
    outer = 2 * np.maximum(level, 0)
    pairs = (x[..., None] * x[..., None, :]).reshape(*x.shape[:-1], dims**2)
    moments = pairs.mT @ pairs
    unit = np.eye(dims).ravel()
    # This form vanishes on every u ⊗ u, and adding it makes k exact for an isotropic sample.
    idle = (np.eye(dims**2) - np.outer(unit, unit)) / (dims * (dims + 2))
    k = np.linalg.eigvalsh(moments + np.multiply.outer(moments @ unit @ unit, idle))[..., -1]
    inner = np.interp(k * outer / 2, _BINOMIAL, _EXCESS**2) / np.maximum(k, 1e-100)
    return inner - 1e-4 * (1 + inner), outer + 1e-4 * (1 + outer)  # room for single precision


def reaching_each(
    contrast: Array, sizes: list[int], levels: Array, patterns: Patterns
) -> Iterator[Mask]:
    """Which patterns of the first n objects reach a level, for each n in ascending ``sizes``.

    Drawn patterns are the same for every n, so each T continues the sum of the one before.
    """
    if patterns.seed is None:
        for n, level in zip(sizes, levels, strict=True):
            x = conditional.whiten(contrast[:n])[0]
            yield np.concatenate([_sift(contrast[:n], x, level, *part) for part in all_squares(x)])
        return
    blocks: list[list[Mask]] = [[] for _ in sizes]
    for codes in patterns.codes():
        total = np.zeros((contrast.shape[1], codes.shape[1]))
        done = 0
        for n, level, found in zip(sizes, levels, blocks, strict=True):
            # The new objects may start inside a byte. Zeros stand for those already summed.
            total += sums_of(codes[done // 8 :], np.pad(contrast[done:n], [(done % 8, 0), (0, 0)]))
            (x, basis) = conditional.whiten(contrast[:n])
            done = n
            square = np.sum((basis.T @ total) ** 2, axis=0)
            found.append(_sift(contrast[:n], x, level, square, partial(np.take, codes, axis=1)))
    yield from map(np.concatenate, blocks)


def _sift(
    contrast: Array, x: Array, level: float, square: Array, codes_at: Callable[[Index], Codes]
) -> Mask:
    """Stage 1: decide a block of patterns by their |T|², and pass on those in the shell."""
    level = min(float(level), len(contrast))  # no score is higher
    if level <= 0:
        return np.ones(len(square), dtype=bool)
    inner, outer = map(float, shell(x, level))
    reached = square >= outer
    in_shell = np.flatnonzero((square >= inner) & ~reached)
    for part in pieces(in_shell, 2**20):
        reached[part] = _decide(contrast, x, level, codes_at(part))
    return reached


def _decide(contrast: Array, x: Array, level: float, codes: Codes) -> Mask:
    """Stages 2 and 3: whether each of these patterns reaches ``level``."""
    total = sums_of(codes, x)
    side = np.copysign(1, total[0])  # T and −T score the same, so one fit can serve both
    total *= side

    def refit(which: Index) -> Fit:
        signs = signs_of(codes[:, which], len(x)) * side[which, None]
        return conditional.fit(signs[..., None] * contrast)

    reached = np.empty(len(side), dtype=bool)
    undecided = np.arange(len(side))
    place = total
    cell = np.zeros_like(undecided)
    # A bracket's width goes as (cell width)³/√N, so cells may grow as the sixth root of N. The
    # constants in this function were tuned for speed, and cannot change the answer.
    width = 0.35 * len(x) ** (1 / 6)
    while len(undecided) * len(x) > FEW and width > 1e-6:
        fitted, cell = _split_cells(cell, np.floor(place / width).astype(np.intp), 2**21 // len(x))
        best = refit(undecided[fitted])
        centre = total[:, fitted]
        expansion = Expansion(x, best.theta @ (contrast.T @ x) / 2)
        needed = level - best.delta_log_l
        doubts = []
        for start in range(0, len(undecided), _CACHE):
            part = slice(start, start + _CACHE)
            fit = cell[part]
            least, most, step = expansion.gain(fit, total[:, part] - centre.take(fit, axis=1))
            reached[undecided[part]] = least >= needed[fit]
            unsure = np.flatnonzero((least < needed[fit]) & (most >= needed[fit]))
            doubts.append((start + unsure, step[:, unsure]))
        doubt, steps = (np.concatenate(each, axis=-1) for each in zip(*doubts, strict=True))
        undecided = undecided[doubt]
        cell = cell[doubt]
        total = total.take(doubt, axis=1)
        # Near separation a small change in T moves θ a long way. So later grids are in the
        # predicted change of θ, on a scale that turns logarithmic when it is large.
        place = np.arcsinh(steps) / 10
        width = width / 2.5
    for rest in pieces(undecided, 2**20 // len(x)):
        reached[rest] = refit(rest).delta_log_l >= level
    return reached


def _split_cells(cell: Index, grid_point: Index, most: int) -> tuple[Index, Index]:
    """Divide each cell by a finer grid. Gives a pattern from each new cell, and everyone's cell.

    The new cells are hashed into about ``most`` slots, which is quicker than sorting them. Two
    cells that collide share a fit, which costs only time.
    """
    slot = cell
    slots = min(2 * len(cell), most) | 1
    for coordinate in grid_point:
        slot = slot * 1_000_003 + coordinate
    slot = slot % slots
    table = np.full(slots, -1)
    table[slot] = np.arange(len(slot))  # each slot keeps the last pattern written to it
    fitted = table[table >= 0]
    table[slot[fitted]] = np.arange(len(fitted))  # and now its new cell's number
    return fitted, table[slot]


class Expansion:
    """The Taylor series of ΔlogL in T about several fitted patterns, with a bound on its error.

    When T moves by δ, the best θ moves by about H⁻¹δ, where H = Σ sech²(θ·xᵢ) xᵢxᵢᵀ, and ΔlogL
    gains θ·δ + δᵀH⁻¹δ/2. By convexity it never gains less than the first term. If the move changes
    no object's log odds by more than ρ ≤ 1, the second term is right to a fraction ρ(1 + 2ρ)/3.

    ``x`` has shape (N, D), and ``theta``, the fits, has shape (fits, D).
    """

    def __init__(self, x: Array, theta: Array) -> None:
        log_odds = 2 * theta @ x.T
        # An object's log odds may move by 1, or further if they would still be saturated.
        allowed = np.clip(np.abs(log_odds) - _SATURATED, 1, 1e4)
        # In the coordinates y, a step s uses at most 2|scaledᵢ||s| of object i's allowance.
        scaled, basis = conditional.whiten(x / allowed[..., None] if allowed.max() > 1 else x)
        self.rho_per_step = 2 * np.linalg.norm(scaled, axis=-1).max(axis=-1) * np.ones(len(theta))
        y = x @ basis
        curvature, axes = np.linalg.eigh((y.mT * (1 - np.tanh(log_odds / 2) ** 2)[:, None]) @ y)
        # The fits go on the last axis, from which they are quickest to look up.
        self.theta = np.ascontiguousarray(theta.T)
        self.axes = np.ascontiguousarray((basis @ axes).T)
        self.inverse_curvature = np.ascontiguousarray(1 / np.maximum(curvature.T, 1e-11))

    def gain(self, fit: Index, offset: Array) -> tuple[Array, Array, Array]:
        """The least and most that ΔlogL gains, and the step in θ along the axes of H.

        ``offset``, shape (D, patterns), is each pattern's δ from the fit with the number ``fit``.
        """
        delta = np.einsum("ijk,jk->ik", self.axes.take(fit, axis=-1), offset)
        step = delta * self.inverse_curvature.take(fit, axis=-1)
        first = np.einsum("ik,ik->k", self.theta.take(fit, axis=-1), offset)
        second = np.einsum("ik,ik->k", step, delta) / 2
        rho = self.rho_per_step[fit] * np.sqrt(np.einsum("ik,ik->k", step, step))
        error = second * rho * (1 + 2 * rho) / 3 + 3e-6 * np.sqrt(second)  # and the fit's tolerance
        error[rho > 1] = np.inf
        return first + np.maximum(second - error, 0), first + second + error, step
