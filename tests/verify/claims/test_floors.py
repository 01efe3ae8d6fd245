"""The floors of Remark 1.2 and of one lattice, and the function that hides from given points."""

import itertools
import math
from fractions import Fraction as F

import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.reference import bounds
from medianlattice.verify.experiments.fooling import fooling_norm_ratio


@pytest.mark.parametrize(("p", "power"), [(F(1), -2), (F(2), -2), (F(4), -1.75), (None, -1.5)])
def test_the_sampling_floor_in_closed_form(p, power):
    floor = bounds.sampling_floor(ref.Space(2, ["1/9", "1/4"]), 16, p)
    assert floor.contains(ref.ball(F(16**power) / 24))


@pytest.mark.parametrize("N", [2, 3, 10, 101, 1024, 24989])
@pytest.mark.parametrize("gamma", [[1, 1], [1, "1/2"], ["1/100", "1e-9", "1/3"]])
def test_the_lattice_floor_is_near_the_best_of_all_pairs(gamma, N):
    second, first = sorted(map(float, map(F, gamma)))[-2:]
    pairs = ((max(1, N // (b + 1)), b) for b in range(1, N + 1))
    best = max(math.sqrt(2 / (a * a / first + b * b / second)) for a, b in pairs)
    assert 0.99 * best <= float(bounds.lattice_floor(ref.Space(1, gamma), N)) <= best * (1 + 1e-12)


def test_no_small_lattice_is_free_of_an_alias_pair_within_the_floor():
    space, N = ref.Space(1, [1, "1/2"]), 30
    floor = bounds.lattice_floor(space, N)
    for z in itertools.product(range(N), repeat=2):
        pairs = itertools.product(range(N + 1), range(-N, N + 1))
        aliasing = ((a, b) for a, b in pairs if (a or b) and (a * z[0] - b * z[1]) % N == 0)
        cheapest = min(max(1, a * a) + max(1, 2 * b * b) for a, b in aliasing)
        assert floor <= ref.ball(F(2, cheapest)).sqrt() * (1 + 1e-12)
    with pytest.raises(ref.InputError, match="sampling_floor"):
        bounds.lattice_floor(ref.Space(1, [1]), N)


@pytest.mark.parametrize("p", [F(1), F(2), F(4), None])
def test_the_hidden_function_in_closed_form(p):
    """For the point 0 it is a multiple of 1 − cos 2πx. Its squared norm is 1 + 4/2."""
    f = 1 - np.cos(2 * np.pi * np.arange(4096) / 4096)
    true = (f.max() if p is None else np.mean(f ** float(p)) ** (1 / p)) / math.sqrt(3)
    found = float(fooling_norm_ratio(ref.Space(1, ["1/4", "1/9"]), [F(0)], p))
    assert found == pytest.approx(true) if p != 1 else 0.85 * true < found <= true
