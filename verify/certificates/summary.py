"""Summarise a certificate in a few lines, with the paper's bounds beside the certified ones."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb

from ...reference import DefaultRadius, Space, bounds, display
from ...reference.balls import endpoints, precision
from .document import Certificate, unshifted_l2

Q_STEPS = 64  # equal steps in the grid of the parameter q


def _bits(space: Space) -> int:
    """Return the working precision for the paper's bounds, which is higher for α very near 1/2."""
    return 2048 if 2 * space.alpha - 1 < Fraction(1, 10**9) else 128


def least_over_q(space: Space, bound: Callable[[Fraction], arb]) -> Fraction:
    """Return the least upper end of the balls `bound(q)`, on a grid of 63 q in (1/(2α), 1)."""
    least = 1 / (2 * space.alpha)
    with precision(_bits(space)):
        grid = (least + (1 - least) * n / Q_STEPS for n in range(1, Q_STEPS))
        return min(endpoints(bound(q))[1] for q in grid)


def best_l2_bound(N2: DefaultRadius, R: int) -> tuple[Fraction, str]:
    """Return the least L₂ error bound among the proved variants of Theorem 4.9, rounded up.

    The second result is the id of that variant, such as "theorem-4.9/repaired".
    """
    with precision(_bits(N2.space)):
        found = {
            "theorem-4.9/chernoff": bounds.l2_bound_chernoff(N2),
            "theorem-4.9/repaired": bounds.l2_bound_repaired(N2, R),
        }
        if bounds.kappa(N2) is not None:
            found["theorem-4.9/stronger"] = bounds.l2_bound_stronger(N2, R)
        return min((endpoints(bound)[1], claim) for claim, bound in found.items())


def _papers_bounds(c: Certificate) -> dict[str, str]:
    """Return the paper's bounds and failure probabilities, as a map from label to text."""
    if c["epsilon_1"] is None:
        return {"the paper's bounds": "not applicable: they need the radius N₂ and R > 1"}
    space, R = Space(c["alpha"], c["gamma"]), len(c["z"])
    N2 = DefaultRadius(space, c["N"], tau=c["default_radius"]["tau"])
    linf = least_over_q(space, lambda q: bounds.linf_bound(N2, R, q))
    l2, claim = best_l2_bound(N2, R)

    def line(bound: Fraction, source: str, name: str, epsilon: dict[str, str]) -> str:
        vacuous = ", so it promises nothing" if Fraction(epsilon["lower"]) >= 1 else ""
        probability = display.bound(epsilon["upper"])
        return f"{display.bound(bound)} by {source}; {name} = {probability}{vacuous}"

    return {
        "the paper's L₂": line(l2, claim, "ε₂", c["epsilon_2"]),
        "the paper's L_∞": line(linf, "Theorem 4.6 at a good q", "ε₁", c["epsilon_1"]),
    }


def meaning(c: Certificate) -> str:
    """Return a sentence on what the upper bounds of the certificate c guarantee for any f."""
    l2, linf = (display.bound(c[norm]["upper"]) for norm in ("l2", "linf"))
    return (
        f"For any f of norm ‖f‖ in this space, the approximation from these lattices is off by\n"
        f"at most {l2}·‖f‖ in root mean square, and by at most {linf}·‖f‖ at any point."
    )


def summary(c: Certificate) -> dict[str, Any]:
    """Return the lines that `certify` prints for the certificate c, as a map from label to text."""

    def between(error: dict[str, Any]) -> str:
        return (
            f"between {display.bound(error['lower'], up=False)} and {display.bound(error['upper'])}"
        )

    R, by_status = len(c["z"]), {}
    for name, status in c["instances"].items():
        by_status.setdefault(status, []).append(name)
    narrow, wide = between(unshifted_l2(c)), between(c["l2"])
    l2 = {"worst L₂ error": f"{wide}, with or without shifts"}
    if narrow != wide:
        l2 = {"worst L₂ error": f"{narrow}, without shifts", "  with any shifts": wide}
    return {
        "lattices": f"R = {R}, N = {c['N']}, d = {len(c['gamma'])}",
        "radius": c["radius"] + (" (N₂)" if c["default_radius"] else ""),
        "frequencies": f"{c['size']}, each alias-free on at least {c['smallest_majority']} of {R}",
        **{status: ", ".join(names) for status, names in by_status.items()},
        **l2,
        "worst L_∞ error": between(c["linf"]),
        **{f"worst L_{e['p']} error ": f"at most {display.bound(e['upper'])}" for e in c["lp"]},
        **_papers_bounds(c),
    }
