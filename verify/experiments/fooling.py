"""A fooling function: a real trigonometric polynomial that vanishes at given points."""

from fractions import Fraction

from flint import arb, arb_mat

from ...reference import Space, ball


def _hartley_matrix(n: int, points: list[Fraction]) -> arb_mat:
    """Return the values of Hartley's orthonormal basis cos(2πht) + sin(2πht) at the `points`.

    The matrix has a row for each point t, and a column for each h from −n to n.
    """
    phases = ([ball(2 * h * t) for h in range(-n, n + 1)] for t in points)
    return arb_mat([[sum(phase.sin_cos_pi()) for phase in row] for row in phases])


def fooling_norm_ratio(space: Space, points: list[Fraction], p: Fraction | None) -> arb:
    """Return a ball around a lower bound on ‖f‖_p/‖f‖, for a polynomial f that is 0 at `points`.

    ‖f‖ is the Korobov norm, and p is 1, 2, 4, or None for ∞. f depends only on the coordinate with
    the largest weight, and `points` are values in [0, 1) of that coordinate. f has the degree
    n = len(points). Among such polynomials with the same L₂ norm, it has the largest value in the
    middle of the widest gap between the points.
    """
    n, distinct = len(points), sorted(set(points))
    start, end = max(zip(distinct, [*distinct[1:], distinct[0] + 1]), key=lambda g: g[1] - g[0])
    at_points, at_peak = (
        _hartley_matrix(n, distinct),
        _hartley_matrix(n, [(start + end) / 2]).transpose(),
    )
    gram = at_points * at_points.transpose()
    coefficients = at_peak - at_points.transpose() * gram.solve(at_points * at_peak)
    squares = [c * c for c in coefficients.entries()]
    one_variable_space = Space(space.alpha, [max(space.gamma)])
    norm = sum(
        (c * one_variable_space.r_ball([h]) for h, c in enumerate(squares, -n)), arb(0)
    ).sqrt()
    peak = sum(squares, arb(0))  # f's value in the middle of the gap, and also ‖f‖₂²
    if p is None:
        return peak / norm
    if p == 2:
        return peak.sqrt() / norm
    grid = [Fraction(k, 4 * n + 1) for k in range(4 * n + 1)]  # the mean of f⁴ on it is exact
    values = (_hartley_matrix(n, grid) * coefficients).entries()
    fourth_moment = sum(((y * y) * (y * y) for y in values), arb(0)) / len(grid)
    if p == 4:
        return fourth_moment.root(4) / norm
    return (peak**3 / fourth_moment).sqrt() / norm  # by Hölder's inequality, ‖f‖₁ ≥ ‖f‖₂³/‖f‖₄²
