"""The choice of α and γ that gives a formula its least guaranteed error.

A guarantee is ‖f‖ times a certificate's error. A larger α or a smaller γ_j lowers the second
factor and raises the first. Floats weigh the two here, and nothing that is certified rests on them.

With w_j = γ_j^(1/(2α)), the index set A(L) has at most Z·L^q frequencies for every q > 1, where
Z = ∏ (1 + 2ζ(q) w_j^q). So n evaluations are expected to give an L₂ error L^(−α) of about
(Z/n)^(α/q), at the best q ≤ 2α, and √n times that error in L_∞.
"""

import bisect
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, zeta

from ... import reference as ref
from ...fast.arrays import Array
from ...fast.cross import log
from ...fast.promises import exp_below
from ...reference import InputError, LimitError, Space, inputs
from ...reference.inputs import Exact, shown
from .float_norm import FloatNorm
from .floors import norm_key, positive
from .produce import MAX_N
from .search.attempts import POINTS_PER_FREQUENCY

# The decimals of two digits. At α = 32, a certificate's tables are still within their limits.
ALPHAS = [Fraction(n, 10) for n in [*range(6, 100), *range(100, 321, 10)]]
SHORT_DIGITS = 2  # of a weight; a third digit would gain less than 1%
LEAST_LOG_GAMMA = math.log(1e-300)  # such a weight is still within a certificate's 400 digits
LEAST_Q = 1.01  # ζ has its pole at 1, and the best q is about 1 + 1/ln L or more
LEAST_ELASTICITY = 0.05  # α grows while 1% more of it gains this many percent
LOG_DOUBLE_ROUNDING = math.log(2**-53)  # a smaller relative error is lost when f is sampled
USUAL_R = 7  # further lattices of the same size gain little
MOST_EVALUATIONS = USUAL_R * MAX_N
BUDGET_ROUNDS = 4  # from a target to its budget; each round about squares the relative error
LEAST_RATE = 0.01  # keeps Newton's step finite where the error hardly falls
OVERCOUNT = 4  # Z·L^q over the evaluations, in a typical result of the search
CROWDED_WEIGHT = Fraction(99, 100)  # takes the place of 1, if too many weights would be 1
WITHOUT_A_SPACE = (
    "`medianlattice surrogate` (fast.surrogate in Python) fits such a function, with an estimate "
    "of its error and no guarantee"
)


class _Trial(NamedTuple):
    """Weights for one α, with the natural logarithms of the guarantee and of the evaluations."""

    log_gamma: Array
    log_error: float
    log_budget: float
    rate: float  # the error falls like this power of the evaluations


def _most_evaluations(budget: int | None, N: int | None, R: int | None) -> int:
    """Return the most evaluations R·N that a lattice search is assumed to use.

    An argument that is None is free. A free R counts as 7, and a free N as 2^20. The result is at
    most `budget`, and at most 7·2^20.
    """
    limits = [MOST_EVALUATIONS]
    if budget is not None:
        limits.append(inputs.integer(budget, "the budget", 2))
    if R is not None:
        limits.append(inputs.repetitions(R) * inputs.modulus(MAX_N if N is None else N, MAX_N))
    elif N is not None:
        limits.append(USUAL_R * inputs.modulus(N, MAX_N))
    return min(limits)


def _log_worst_error(alpha: float, log_w: Array, q: float, log_n: float) -> tuple[float, Array]:
    """Return ln of the predicted worst-case L₂ error from n evaluations, and its gradient in ln w.

    The prediction is (Z/(4n))^(α/q), where Z = ∏ (1 + 2ζ(q) w_j^q), w_j = γ_j^(1/(2α)) and q > 1.
    `log_w` has the ln w_j, and `log_n` is ln n.
    """
    log_masses = math.log(2 * zeta(q)) + q * log_w
    log_Z = np.logaddexp(0, log_masses).sum()
    return alpha / q * (log_Z - log_n - math.log(OVERCOUNT)), alpha * expit(log_masses)


def _for_budget(
    norm: FloatNorm, alpha: float, log_gamma_bounds: Array, key: str, log_n: float
) -> _Trial:
    """Return the weights γ that minimise ‖f‖ times the predicted worst-case error, at this α.

    `norm` gives ln ‖f‖ from ln γ. Row j of `log_gamma_bounds` has the least and the largest ln γ_j.
    The error is that from e^log_n evaluations, in the norm `key`, "l2" or "linf". The result has ln
    γ, ln of the minimum, `log_n`, and the rate at which the error falls with the evaluations.
    """

    def log_guarantee(unknowns: Array) -> tuple[float, Array]:
        q, log_w = unknowns[0], unknowns[1:]
        log_norm, norm_gradient = norm(2 * alpha * log_w)
        log_worst, worst_gradient = _log_worst_error(alpha, log_w, q, log_n)
        step = 1e-7  # of a difference quotient, as scipy has no derivative of ζ
        q_slope = (_log_worst_error(alpha, log_w, q + step, log_n)[0] - log_worst) / step
        return log_norm + log_worst, np.append(q_slope, 2 * alpha * norm_gradient + worst_gradient)

    bounds = np.vstack([[min(LEAST_Q, 2 * alpha), 2 * alpha], log_gamma_bounds / (2 * alpha)])
    start = np.append(min(2, 2 * alpha), bounds[1:, 1])
    best = minimize(log_guarantee, start, jac=True, method="L-BFGS-B", bounds=bounds)
    lost_rate = 0.5 if key == "linf" else 0.0
    log_error, rate = best.fun + lost_rate * log_n, alpha / best.x[0] - lost_rate
    return _Trial(2 * alpha * best.x[1:], log_error, log_n, rate)


def _for_target(
    for_budget: Callable[[float], _Trial], log_target: float, log_most: float
) -> _Trial:
    """Return `for_budget(ln n)` at about the number n of evaluations that gives the target error.

    `for_budget` returns the best weights for n evaluations, with their predicted error bound.
    Newton's method on ln n brings that bound near e^log_target, keeping 2 ≤ n ≤ e^log_most.
    """
    trial = for_budget(log_most)
    for _ in range(BUDGET_ROUNDS):
        log_budget = trial.log_budget + (trial.log_error - log_target) / max(trial.rate, LEAST_RATE)
        trial = for_budget(min(max(log_budget, math.log(2)), log_most))
    return trial


def _best_alpha(alphas: list[Fraction], log_cost: Callable[[Fraction], float]) -> Fraction:
    """Return the first of the increasing `alphas` beyond which the cost hardly falls, by bisection.

    `log_cost(α)` is the logarithm of the cost to minimise. It hardly falls if 1% more α lowers the
    cost by less than 0.05%. Return the last α if the cost keeps falling.
    """

    def is_last_gain(i: int) -> bool:
        alpha, larger = alphas[i : i + 2]
        try:
            return log_cost(alpha) - log_cost(larger) < LEAST_ELASTICITY * log(larger / alpha)
        except LimitError:  # a larger α needs more digits of the norm
            return True

    return alphas[bisect.bisect_left(range(len(alphas) - 1), True, key=is_last_gain)]


def _short_weights(trial: _Trial, alpha: Fraction) -> list[Fraction]:
    """Return the weights γ_j = exp(trial.log_gamma[j]), rounded down to two significant digits.

    A weight too small to matter within the trial's budget is raised. Weights of 1 become 0.99 if
    even the smallest index set would otherwise be too large for that budget.
    """
    # Below this weight a variable is in no index set within the budget, so nothing is gained.
    negligible = trial.log_gamma.max() - 2 * float(alpha) * trial.log_budget
    log_gamma = np.maximum(trial.log_gamma, negligible)
    weights = [exp_below(value, SHORT_DIGITS) for value in log_gamma.tolist()]
    # With k weights of 1, even the smallest index set has 3^k frequencies.
    if math.log(POINTS_PER_FREQUENCY * 3 ** weights.count(Fraction(1))) > trial.log_budget:
        return [min(weight, CROWDED_WEIGHT) for weight in weights]
    return weights


def require_inside(f: "ref.Formula", alpha: Fraction) -> None:
    """Raise InputError unless the formula lies in the spaces with this smoothness."""
    subject = f"the function, read as {shown(str(f))}, is outside"
    if f.smoothness <= Fraction(1, 2):
        raise InputError(f"{subject} every Korobov space: {f.reason}. {WITHOUT_A_SPACE}")
    if alpha >= f.smoothness:
        raise InputError(f"{subject} the space with α = {alpha}: {f.reason}")


def _allowed_alphas(f: "ref.Formula", alpha: Fraction | None) -> list[Fraction]:
    """Return the candidates for the smoothness: [alpha], or a grid if `alpha` is None.

    The grid has those of 0.6, 0.7, …, 9.9, 10, 11, …, 32 for which f lies in the Korobov space.
    Raise InputError if f lies in the space of no candidate.
    """
    try:
        smoothness = f.smoothness
    except InputError as refusal:
        raise type(refusal)(f"{refusal}. {WITHOUT_A_SPACE}") from None
    require_inside(f, alpha or ALPHAS[0])
    return [alpha] if alpha else [value for value in ALPHAS if value < smoothness]


def space_for(
    f: "ref.Formula",
    *,
    budget: int | None = None,
    target: Exact | None = None,
    N: int | None = None,
    R: int | None = None,
    norm: int | str = 2,
    alpha: Fraction | None = None,
    gamma: Sequence[Fraction] | None = None,
) -> Space:
    """Return the Korobov space in which a lattice search is expected to do best for the formula f.

    With a `target` error, best means the fewest evaluations that reach it. Otherwise it means the
    least error bound, ‖f‖ times the worst-case error, from at most `budget` evaluations. The error
    is measured in `norm`, 2 or "inf". N and R are given if the search must keep them. An `alpha` or
    a `gamma` that is given is kept.
    """
    key, log_most = norm_key(norm), math.log(_most_evaluations(budget, N, R))
    log_target = None if target is None else log(positive(target))
    alphas = _allowed_alphas(f, alpha)
    if (l2_norm := f.l2_norm_ball()).contains(0):
        raise InputError("the function is 0, so every space gives the error 0: give α and γ")
    log_rounding = LOG_DOUBLE_ROUNDING + float(l2_norm.log())
    if gamma is None:
        log_gamma_bounds = np.array([[LEAST_LOG_GAMMA, 0.0]] * f.d)
    else:
        log_gamma_bounds = np.array([[log(weight), log(weight)] for weight in gamma])

    @cache
    def trial_at(alpha: Fraction) -> _Trial:
        for_budget = partial(_for_budget, FloatNorm(f, alpha), float(alpha), log_gamma_bounds, key)
        if log_target is None:
            return for_budget(log_most)
        return _for_target(cache(for_budget), log_target, log_most)

    def log_cost(alpha: Fraction) -> float:
        trial = trial_at(alpha)
        if log_target is None:
            return max(trial.log_error, log_rounding)
        shortfall = max(trial.log_error - log_target, 0)  # if even the largest budget is too small
        return trial.log_budget + shortfall

    alpha = _best_alpha(alphas, log_cost)
    return Space(alpha, gamma or _short_weights(trial_at(alpha), alpha))
