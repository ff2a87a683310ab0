"""The conditional likelihood in 2D and 3D, as a logistic regression with no intercept.

With θ = κk̂ and the contrasts dᵢ = ê_observed − ê_other, log L = Σ log σ(θ·dᵢ), where σ is the
logistic function. It is concave, so Newton's method finds the global maximum.
"""

import numpy as np

from apsidal._support.units import plain
from apsidal.estimators.fit import Fit, checked, pieces
from apsidal.orbits import Array

_BLOCK = 2**15  # objects fitted at a time, few enough to stay in the processor's cache


def log_sigmoid(margin: Array) -> Array:
    """log σ, several times faster than SciPy's and good to an absolute error of 10⁻¹⁶."""
    return np.minimum(margin, 0) - np.log(1 + np.exp(-np.minimum(np.abs(margin), 300)))


def log_likelihood_terms(theta: Array, contrast: Array) -> Array:
    """Each object's share of ΔlogL, log σ(θ·dᵢ) − log ½, with shape (..., N)."""
    theta, contrast = plain(theta, "", "theta"), plain(contrast, "", "contrast")
    return log_sigmoid(np.vecdot(theta[..., None, :], contrast)) + np.log(2)


def log_likelihood_ratio(theta: Array, contrast: Array) -> Array:
    """Find how much better a given cluster explains a sample than no cluster does.

    Parameters
    ----------
    theta : array, shape (..., D)
        The cluster, θ = κk̂.
    contrast : array, shape (..., N, D)
        Each object's dᵢ. The leading axes broadcast with those of ``theta``.

    Returns
    -------
    array, shape (...)
        log L(θ) − log L(0) = Σ log 2σ(θ·dᵢ), from the paper's Eqs. (15) and (25).

    Raises
    ------
    ValueError
        If the shapes do not match.
    """
    return log_likelihood_terms(theta, contrast).sum(axis=-1)


def log_likelihood_at(theta: Array, contrast: Array) -> Array:
    """:func:`log_likelihood_ratio` of one sample at many θ, shape (points, D), for the e-value.

    It is several times faster, since it takes few logarithms, and needs little memory.
    """
    n = len(contrast)
    across = np.ascontiguousarray(contrast.T)
    parts = []
    for some in pieces(theta, _BLOCK // n):
        # log σ(m) = (m − |m|)/2 − log(1 + e^−|m|), and one logarithm serves 512 objects.
        less = -np.abs(some @ across)
        factors = np.multiply.reduceat(1 + np.exp(np.maximum(less, -300)), range(0, n, 512), axis=1)
        parts.append(less.sum(axis=1) / 2 - np.log(factors).sum(axis=1))
    return np.concatenate(parts) + theta @ across.sum(axis=1) / 2 + n * np.log(2)


def fit(contrast: Array) -> Fit:
    """Find the cluster that maximises the conditional likelihood, in which footprints cancel.

    The likelihood is the paper's Eq. (15) in 2D and Eq. (25) in 3D. An object with dᵢ = 0 changes
    nothing. A component of θ that no object constrains, such as the one normal to coplanar orbits,
    is left at zero.

    Parameters
    ----------
    contrast : array, shape (..., N, D)
        Each object's dᵢ, from :func:`apsidal.contrasts` or ``Detections.contrast``. Leading axes
        are a batch of samples, which are all fitted at once.

    Returns
    -------
    Fit
        The best κ and direction, and Z, for each sample.

    Raises
    ------
    ValueError
        If there are no objects, or a contrast is not finite.

    Examples
    --------
    Three objects favour longitude 0 and one opposes it, so the best odds are 3 to 1: κ = ln 3.

    >>> best = fit(np.array([[1, 0], [1, 0], [1, 0], [-1, 0]]))
    >>> print(f"{best.kappa:.3f} toward {best.longitude:.0f}")
    1.099 toward 0
    """
    contrast = checked(contrast)
    *batch, n, dims = contrast.shape
    flat = contrast.reshape(-1, n, dims)
    size = max(1, _BLOCK // n)
    blocks = [_fit_block(flat[k : k + size]) for k in range(0, max(len(flat), 1), size)]
    theta, gain, separated = (np.concatenate(part) for part in zip(*blocks, strict=True))
    return Fit(theta.reshape(*batch, dims), gain.reshape(batch)[()], separated.reshape(batch)[()])


def whiten(contrast: Array) -> tuple[Array, Array]:
    """Contrasts xᵢ = dᵢB with Σ xᵢxᵢᵀ = 1, and B. Directions in which no dᵢ points become zero."""
    spread, axes = np.linalg.eigh(contrast.mT @ contrast)
    spanned = spread > 1e-13 * spread[..., -1:]
    basis = axes * (spanned / np.sqrt(np.where(spanned, spread, 1)))[..., None, :]
    return (basis.mT @ contrast.mT).mT, basis


def _fit_block(contrast: Array) -> tuple[Array, Array, Array]:
    x, basis = whiten(contrast)
    theta, log_l, last_step = _climb(x.mT)
    # At a maximum Newton's steps shrink to nothing. Under separation the gain dies away while the
    # steps stay a few per cent of θ.
    size, step = np.linalg.norm(theta, axis=-1), np.linalg.norm(last_step, axis=-1)
    separated = (size > 10) & (step > 1e-4 * size)
    gain = np.maximum(log_l + contrast.shape[1] * np.log(2), 0)
    return np.vecdot(basis, theta[:, None, :]), gain, separated


def _climb(x: Array) -> tuple[Array, Array, Array]:
    """Damped Newton ascent from θ = 0 for whitened contrasts of shape (batch, D, N)."""
    batch, dims, n = x.shape
    theta = np.zeros((batch, dims))
    log_l = np.full(batch, -n * np.log(2))
    step = 2 * x.sum(axis=-1)  # at θ = 0 the gradient is Σx/2 and the curvature is 1/4
    active = np.arange(batch)
    for _ in range(200):
        trial = theta[active] + step[active]
        value, gradient, curvature = expand(trial, x)
        ridge = 1e-14 * np.trace(curvature, axis1=1, axis2=2) + 1e-100  # keeps it invertible
        newton = np.linalg.solve(
            curvature + ridge[:, None, None] * np.eye(dims), gradient[..., None]
        )
        rose = value >= log_l[active] - 1e-14 * n
        theta[active[rose]], log_l[active[rose]] = trial[rose], value[rose]
        step[active] = np.where(rose[:, None], newton[..., 0], step[active] / 2)
        done = rose & (np.vecdot(gradient, newton[..., 0]) < 1e-12)  # twice the gain still to come
        if done.all():
            return theta, log_l, step
        if done.any():
            active, x = active[~done], x[~done]
    # Contrasts that are opposite to within 1e-7 rad leave a slope too slight to follow in double
    # precision. They count as exactly opposite; any steeper slope is a failure.
    if np.abs(expand(theta[active], x)[1]).max() > 1e-6:
        raise ArithmeticError("the conditional fit did not converge")
    return theta, log_l, step


def expand(theta: Array, x: Array) -> tuple[Array, Array, Array]:
    """log L, its gradient Σ σ(−mᵢ)xᵢ and its curvature Σ σ(mᵢ)σ(−mᵢ)xᵢxᵢᵀ, where mᵢ = θ·xᵢ."""
    margin = (theta[:, None, :] @ x)[:, 0]
    wrong = np.minimum(margin, 0)
    odds = np.exp(-np.minimum(np.abs(margin), 300))
    larger = 1 / (1 + odds)
    smaller = odds * larger
    value = (wrong + np.log(larger)).sum(axis=-1)
    miss = smaller + (margin < 0) * (larger - smaller)
    return value, np.vecdot(x, miss[:, None, :]), (x * (larger * smaller)[:, None, :]) @ x.mT
