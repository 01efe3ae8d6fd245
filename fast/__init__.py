"""Algorithm 3.1 of arXiv:2603.05271v1 on numpy arrays, cross-checked against the reference."""

from .algorithm import Approximation, Design, approximate, design
from .cross import index_set
from .joint.model import Surrogate
from .joint.surveys import Survey, surrogate, survey
from .planning import Plan, plan
from .promises import Promise, promise
from .series import evaluate
from .stages import estimate, lattice_points, median
from .storage import load

__all__ = [
    "Approximation",
    "Design",
    "Plan",
    "Promise",
    "Surrogate",
    "Survey",
    "approximate",
    "design",
    "estimate",
    "evaluate",
    "index_set",
    "lattice_points",
    "load",
    "median",
    "plan",
    "promise",
    "surrogate",
    "survey",
]
