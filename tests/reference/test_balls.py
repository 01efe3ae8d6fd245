from fractions import Fraction as F

import pytest
from flint import arb

from medianlattice import reference as ref
from medianlattice.reference.balls import endpoints, exact_power, is_less, rounded


def test_endpoints_and_outward_rounding():
    assert endpoints(arb(3) / 8) == (F(3, 8), F(3, 8))
    low, high = endpoints(arb(2).sqrt())
    assert low**2 < 2 < high**2 and high - low < F(1, 10**14)
    assert [str(rounded(F(2, 3), 3, up)) for up in (False, True)] == ["0.666", "0.667"]


def test_comparisons_raise_the_precision_and_never_guess():
    def two():
        return arb(2).sqrt() ** 2

    assert is_less(two, 2 + F(1, 10**300))
    assert not is_less(two, 2 - F(1, 10**300))
    assert not is_less(lambda: arb(2), 2)
    with pytest.raises(ref.Undecided):
        is_less(two, 2)


def test_cancellation_does_not_cost_digits():
    value = ref.to_mpf(lambda: ref.ball(F(1, 10**100)).exp() - 1, 20)
    assert float(value) == pytest.approx(1e-100, rel=1e-15, abs=0)


def test_exact_powers():
    cases = [(F(8, 27), F(-2, 3)), (F(2), F(1, 2)), (F(1, 2), F(1, 10**30)), (F(1), F(1, 10**30))]
    assert [exact_power(*case) for case in cases] == [F(9, 4), None, None, 1]
