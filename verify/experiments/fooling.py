"""A real trigonometric polynomial of one variable that vanishes at given points."""

from fractions import Fraction

from flint import arb, arb_mat

from ...reference import Space, ball


def _waves(n: int, points: list[Fraction]) -> arb_mat:
    """A row for each point, with Hartley's orthonormal basis cos + sin up to the degree n."""
    phases = ([ball(2 * h * t) for h in range(-n, n + 1)] for t in points)
    return arb_mat([[sum(phase.sin_cos_pi()) for phase in row] for row in phases])


def hidden_norm(space: Space, points: list[Fraction], p: Fraction | None) -> arb:
    """A lower bound on ‖f‖_p/‖f‖, for p = 1, 2, 4 or None, which is ∞.

    f has the degree n = len(points) in the heaviest coordinate. Among those that vanish at the
    points, it has the highest peak in the middle of their widest gap.
    """
    n, distinct = len(points), sorted(set(points))
    start, end = max(zip(distinct, [*distinct[1:], distinct[0] + 1]), key=lambda g: g[1] - g[0])
    at_points, at_peak = _waves(n, distinct), _waves(n, [(start + end) / 2]).transpose()
    gram = at_points * at_points.transpose()
    coefficients = at_peak - at_points.transpose() * gram.solve(at_points * at_peak)
    squares = [c * c for c in coefficients.entries()]
    line = Space(space.alpha, [max(space.gamma)])
    norm = sum((c * line.r_ball([h]) for h, c in enumerate(squares, -n)), arb(0)).sqrt()
    peak = sum(squares, arb(0))  # this is also ‖f‖₂²
    if p is None or p == 2:
        return (peak if p is None else peak.sqrt()) / norm
    grid = [Fraction(k, 4 * n + 1) for k in range(4 * n + 1)]  # it integrates f⁴ exactly
    values = (_waves(n, grid) * coefficients).entries()
    fourth = sum(((y * y) * (y * y) for y in values), arb(0)) / len(grid)
    return (fourth.root(4) if p == 4 else (peak**3 / fourth).sqrt()) / norm  # Hölder, for p = 1
