"""`fast.promise`, against the formula in floats and a search over all radii."""

import itertools
import json
import math
import shlex
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.special import zeta

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.commands import run
from medianlattice.fast import promises
from medianlattice.reference import bounds
from medianlattice.verify.certificates import certify, fewest_samples
from medianlattice.verify.certificates.floors import least_error

PLANE = ref.Space(1, [1, "1/2"])


def by_hand(space, N, R, L, failure):
    """|A| and the two bounds, from the listed index set and a fine grid of s."""
    alpha, k, A = float(space.alpha), (R + 1) // 2, ref.index_set(space, L)
    factors = [2 * float(g) * zeta(2 * alpha) for g in space.gamma]
    tail = math.prod(1 + x for x in factors) - sum(1 / float(space.r(h, dps=17)) for h in A)
    mean = tail / (N - 1) + math.prod(1 + x * (2 / N) ** (2 * alpha) for x in factors) - 1
    p, q = (len(A) - 1) / (N - 1), (failure / (len(A) * math.comb(R, k))) ** (1 / k)
    s = np.linspace(0, 1, 20001)
    if (room := (s * (q * np.exp(-s) - p)).max()) <= 0:
        return len(A), math.inf, math.inf
    t = mean / (math.e * k * room)
    return len(A), (R * t + float(L) ** (-2 * alpha)) ** 0.5, (R * t * len(A)) ** 0.5 + tail**0.5


@pytest.mark.parametrize(
    ("space", "N", "R", "failure"),
    [
        (PLANE, 1009, 9, "1/100"),
        (ref.Space("3/4", ["1/9", "1/3", "1/27"]), 2003, 11, "1/1000"),
        (ref.Space(2, [1]), 1009, 1, "1/2"),
        (ref.Space(1, ["1/10000"]), 3, 1, "1/2"),
    ],
)
def test_the_bounds_are_the_formulas_and_no_radius_does_better(space, N, R, failure):
    p = fast.promise(space, N=N, R=R, failure=failure)
    size, l2, linf = by_hand(space, N, R, p.radius, float(F(failure)))
    assert (p.N, p.R, p.size, p.failure) == (N, R, size, F(failure))
    for promised, true in ((p.l2, l2), (p.linf, linf)):
        assert isinstance(promised, F) and true * (1 - 1e-7) <= promised <= true * (1 + 2e-5)
    others = (p.radius * F(n, 16) for n in range(4, 40))
    best = min(by_hand(space, N, R, L, float(F(failure)))[1] for L in others if L > 1)
    assert p.l2 <= best * (1 + 2e-5)


@pytest.mark.parametrize(
    ("space", "budget", "trial"),
    [
        (PLANE, 100_000, 0.0972),
        (ref.Space(1, "1/4", d=5), 1_100_000, 0.0743),
        (ref.Space(2, "j^-3", d=6), 10**6, 0.00253),
    ],
)
def test_a_budget_gets_the_best_lattices(space, budget, trial):
    p = fast.promise(space, budget=budget)
    assert budget >= p.N * p.R and float(p.l2) == pytest.approx(trial, rel=0.002)
    for R in (p.R - 2, p.R + 2):
        assert fast.promise(space, N=ref.inputs.prime_up_to(budget // R), R=R).l2 > p.l2
    assert len(repr(p)) < 120


def test_the_failure_chance_is_confirmed_and_not_wasted():
    promised = bounds.promise(PLANE, 1009, 9, 5, failure="1/100")
    assert ref.ball("0.00999999") < promised.failure <= ref.ball("0.01")
    assert bounds.promise(PLANE, 1009, 9, 50) is bounds.promise(PLANE, 1009, 9, 1) is None


def test_drawn_lattices_keep_the_promise():
    p = fast.promise(PLANE, budget=20_000)
    for seed in range(5):
        result = fast.approximate("abs(x1 - 1/2)", PLANE, p.N, p.R, radius=p.radius, rng=seed)
        made = certify(result)
        assert len(result.frequencies) == p.size
        assert p.l2 / 4 < F(made["l2"]["upper"]) <= p.l2 and F(made["linf"]["upper"]) <= p.linf


def test_tiny_weights_only_scale_the_promise():
    small, tiny = (fast.promise(ref.Space(1, g, d=3), budget=10**5) for g in ("1e-40", "1e-2000"))
    assert (tiny.size, tiny.l2 * 10**980) == (small.size, small.l2)


@pytest.mark.parametrize("most", [1, 2, 8, 9, 500])
@pytest.mark.parametrize("space", [PLANE, ref.Space("3/4", ["1/9", "1/3", "1/3"])])
def test_the_table_of_radii_counts_as_the_reference_does(space, most):
    logs, copies = promises._smallest_levels(space, most)
    assert copies[:-1].sum() <= most < copies.sum()
    for log, size in zip(logs[:-1], itertools.accumulate(copies)):
        assert ref.count(space, F(math.exp(log + 1e-7))) == size


def test_without_a_promise_a_budget_is_named_that_works():
    space = ref.Space(1, 1, d=4)
    for options in ({"budget": 1000}, {"N": 101, "R": 3}):
        with pytest.raises(ref.InputError, match=r"a budget of \d+ works") as refusal:
            fast.promise(space, **options)
        assert fast.promise(space, budget=int(str(refusal.value).split()[-2])).l2 < 1
    with pytest.raises(ref.InputError, match="no budget within the limits"):
        fast.promise(ref.Space(1, 1, d=10_000), budget=10**6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"N": 1024, "R": 5}, "1021.*certify"),
        ({"N": 1009, "R": 1, "z": [[1, 5]]}, "certify"),
        ({"N": 1009}, "both N and R"),
        ({"N": 1009, "R": 5, "budget": 10**4}, "both N and R"),
        ({}, "a budget"),
        ({"N": 1009, "R": 4}, "odd"),
        ({"budget": 10**20}, "budget"),
        ({"budget": 10**4, "failure": 0}, "failure"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(ref.InputError, match=cause):
        fast.promise(PLANE, **options)


@pytest.mark.parametrize("samples", [1, 2, 20, 30_000])
def test_the_floor_is_the_next_frequency(samples):
    assert least_error(ref.Space(1, [1]), samples) == pytest.approx(1 / ((samples + 1) // 2), 2e-3)
    floor = least_error(PLANE, samples)
    assert fewest_samples(PLANE, floor * F("1.002")) <= samples < fewest_samples(PLANE, floor)


def test_plan_leads_with_a_promise_and_a_command_that_runs(capsys):
    line = ["plan", "--alpha", "2", "--gamma", "1 / j^3", "--dim", "3", "--budget", "20000"]
    assert run(line) == 0
    out = capsys.readouterr().out
    assert out.index("promise") < out.index("every method") < out.index("own theorems")
    assert run([*line, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    p = fast.promise(ref.Space(2, "j^-3", d=3), budget=20_000)
    assert {name: F(value) for name, value in document["promise"].items()} == vars(p)
    assert set(document) >= {*fast.Plan.__annotations__, "evaluations"}
    command = next(row for row in out.splitlines() if "FUNCTION" in row)
    assert run([*shlex.split(command.replace("FUNCTION", "kink"))[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["size"] == p.size


def test_plan_without_a_promise(capsys):
    line = ["plan", "--alpha", "1", "--gamma", "1", "--dim", "4", "--budget", "1000"]
    assert run(line) == 0 and "works" in capsys.readouterr().out.splitlines()[0]
    assert run([*line, "--json"]) == 0 and json.loads(capsys.readouterr().out)["promise"] is None
