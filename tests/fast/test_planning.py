import math

import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast.transform import transform_for

SPACE = ref.Space(1, [1, "1/4"])


def epsilon_2(plan):
    L = ref.default_radius(SPACE, plan.N, tau=plan.tau)
    return ref.count(SPACE, L) / 2 * (8 / (1 + plan.tau * math.log(L))) ** ((plan.R + 1) // 2)


def test_a_budget_is_kept_and_the_prime_is_fast():
    plan = fast.plan(SPACE, budget=10**7)
    assert 0.8e7 < plan.evaluations <= 10**7
    assert transform_for(plan.N).route == "rader"
    assert float(plan.epsilon_2) == pytest.approx(epsilon_2(plan))
    assert epsilon_2(plan) <= 0.01
    assert plan.meets_failure and not plan.l2_vacuous


def test_a_failure_probability_is_met_cheaply():
    plan = fast.plan(SPACE, failure="1e-3")
    assert epsilon_2(plan) <= 1e-3
    assert plan.size > 1
    assert not fast.plan(SPACE, failure="1e-3", budget=plan.evaluations - 1).meets_failure


@pytest.mark.parametrize("budget", [9, 20, 10**4])
def test_vacuous_theorems_are_reported(budget):
    plan = fast.plan(ref.Space(1, 1, d=6), budget=budget)
    assert plan.evaluations <= budget
    assert (plan.size, plan.epsilon_1) == (0, None)
    assert plan.linf_vacuous and plan.l2_vacuous and not plan.meets_failure


@pytest.mark.parametrize("options", [{"budget": 2}, {"failure": 1}, {"budget": 10**20}])
def test_bad_requests(options):
    with pytest.raises(ref.InputError, match="budget|failure"):
        fast.plan(SPACE, **options)


def test_many_lattices_are_tried():
    plan = fast.plan(ref.Space(1, "j^-4", d=5))
    assert plan.meets_failure and plan.R > 201
