"""The definitions and Algorithm 3.1 of arXiv:2603.05271v1, exactly or at any precision."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import bounds
from .algorithm import Approximation, approximate, approximate_exactly, estimate, median
from .aliasing import alias_probabilities
from .balls import Undecided, ball, to_mpf
from .cross import contains, count, index_set, tail_mass
from .functions import BernoulliProduct, Kink
from .inputs import InputError, LimitError
from .lattice import alias_free, dual_basis, fibers, in_dual, lattice_points
from .merit import dual_sum, dual_sum_ball, figure_of_merit, shortest_dual
from .polynomial import Gaussian, TrigPolynomial
from .radius import DefaultRadius, default_radius, level
from .space import Space

if TYPE_CHECKING:
    from . import symbolic as symbolic
    from .formulas.formula import Formula

__all__ = [
    "Approximation",
    "BernoulliProduct",
    "DefaultRadius",
    "Formula",
    "Gaussian",
    "InputError",
    "Kink",
    "LimitError",
    "Space",
    "TrigPolynomial",
    "Undecided",
    "alias_free",
    "alias_probabilities",
    "approximate",
    "approximate_exactly",
    "ball",
    "bounds",
    "contains",
    "count",
    "default_radius",
    "dual_basis",
    "dual_sum",
    "dual_sum_ball",
    "estimate",
    "fibers",
    "figure_of_merit",
    "in_dual",
    "index_set",
    "lattice_points",
    "level",
    "median",
    "shortest_dual",
    "tail_mass",
    "to_mpf",
]


def __getattr__(name: str) -> Any:
    """Import `Formula` and `symbolic` on first use, since they are slow to import."""
    if name == "Formula":
        return import_module(".formulas.formula", __name__).Formula
    if name == "symbolic":
        return import_module(".symbolic", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
