"""The parameters at which the black-box test calls a whole solver.

Where d is large, N₂ is kept small, so that a solver may search the whole box |h_j| ≤ N₂ for its
frequencies. The project's tests check that these index sets stay demanding enough.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ... import reference as ref
from ...fast.arrays import Array
from .expected import space_of
from .protocol import Json

TINY_WEIGHT = 2.0**-24  # weights this small keep N₂ above 1 at small N


class Setting(NamedTuple):
    """A named choice of the solver's parameters, and the number of calls that are made with it."""

    name: str
    alpha: float
    gamma: tuple[float, ...]
    N: int
    R: int
    tau: float
    calls: int = 1
    size: float = 1.0  # the factor by which the test function f is scaled

    def parameters(self) -> Json:
        named = {"alpha": self.alpha, "gamma": list(self.gamma), "N": self.N}
        return named | {"R": self.R, "tau": self.tau}


# These settings chiefly test the frequencies and coefficients that the solver returns.
RESULTS = [
    Setting("line", 1.5, (0.375,), 53, 3, 0.75),
    Setting("plane", 1.25, (0.25, 2**-16), 101, 5, 0.75, calls=3),
    Setting("just-inside", 1.5, (0.4375,), 101, 3, 1.125),
    Setting("just-outside", 1.5, (0.4375,), 101, 3, 1.46875),
    Setting("tiny", 2.0, (0.5, 2**-24), 89, 7, 0.625, size=2**-50),
    Setting("huge", 0.75, (0.625, 2**-10), 127, 9, 0.5, size=2**60),
    Setting("many-lattices", 1.25, (0.75, TINY_WEIGHT, TINY_WEIGHT, TINY_WEIGHT), 89, 33, 0.625),
    Setting("two-weights", 1.5, (0.5, 0.125), 1009, 5, 0.75),
    Setting("cross", 2.0, (1.0, 0.875, 2**-32), 2003, 3, 0.5),
    Setting("long-line", 0.625, (0.9375,), 10007, 3, 0.875),
    Setting("long-cross", 1.75, (0.75, 0.0625), 10007, 3, 0.5625),
    Setting("three-way", 1.25, (0.875, 0.5, 0.25), 40009, 3, 0.4375),
    Setting("four-weights", 2.5, (2**-4, 2**-7, 2**-10, 2**-13), 30011, 3, 0.375),
    Setting("large-N", 0.875, tuple(k / 256 for k in range(22, 16, -1)), 110017, 3, 0.296875),
    Setting("one-frequency", 1.5, (0.375,), 53, 3, 0.5),
    Setting("one-frequency-wide", 1.5, (0.375, TINY_WEIGHT, TINY_WEIGHT, TINY_WEIGHT), 53, 3, 0.5),
]
EMPTY = Setting("empty", 1.0, (1.0,) * 5, 1009, 3, 1.0)  # N₂ is far below 1, as is common
# These settings test whether the generating vectors are drawn uniformly and independently.
DRAWS = [
    Setting("recurrence", 1.0, (TINY_WEIGHT,) * 6, 1009, 17, 0.15, calls=4),
    Setting("middle-N", 1.0, (TINY_WEIGHT,) * 4, 31, 5, 0.3125, calls=100),
    Setting("many-repetitions", 1.0, (TINY_WEIGHT,) * 4, 5, 15, 0.875, calls=200),
    Setting("many-calls", 1.0, (TINY_WEIGHT,) * 3, 5, 3, 0.875, calls=500),
]


@cache
def frequencies(setting: Setting) -> Array:
    """Return the algorithm's index set A(N₂) for the setting's α, γ, N and τ, decided exactly.

    The rows of the array are the frequencies, in lexicographic order.
    """
    space = space_of(setting.alpha, setting.gamma)
    radius = ref.DefaultRadius(space, setting.N, tau=Fraction(setting.tau))
    return np.array(ref.index_set(space, radius))
