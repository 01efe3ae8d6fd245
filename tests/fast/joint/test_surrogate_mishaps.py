"""What goes wrong in practice: the joint fit copes, warns, or says what to write."""

import math
import pickle
import re

import numpy as np
import pytest
from scipy.special import ndtri

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast.joint import sizes

pytestmark = pytest.mark.filterwarnings("error")

CUBE = {"periodic": False, "rng": 0}
X = np.random.default_rng(9).random((500, 3))


def linear(x):
    """Its variance is 5/12, shared as 1 : 4."""
    return x[:, 0] + 2 * x[:, 1]


def line_in(refusal, start):
    return re.search(f"{start}.*", str(refusal.value))[0]


@pytest.mark.parametrize("periodic", [True, False])
def test_the_value_at_the_corner_does_not_matter(periodic):
    plan = fast.survey(3, 2500, periodic=periodic, rng=0)
    y, corner = np.cos(2 * np.pi * plan.points()).prod(axis=1), ~plan.points().any(axis=1)
    fits = [plan.fit(np.where(corner, value, y)) for value in (1, 1e30, -np.inf, np.nan)]
    assert corner.sum() == 4 and all(np.array_equal(s(X), fits[0](X)) for s in fits)
    assert fits[0](X) == pytest.approx(np.cos(2 * np.pi * X).prod(axis=1), abs=1e-12)


def test_a_peak_at_the_corner_does_not_spoil_the_mean():
    def g(x):  # 4·10⁵ at the corner
        return (1 + (np.abs(4 * x - 2) - 1) / np.r_[1, 1, np.full(98, 7.52)]).prod(axis=1)

    with pytest.warns(UserWarning, match="explains only"):
        assert fast.surrogate(g, 100, 3000, rng=0).mean == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("smooth", [None, True, False])
def test_normal_inputs_need_no_sample_on_the_boundary(smooth):
    def f(u):
        assert ((u > 0) & (u < 1)).all()
        return linear(ndtri(u))

    s = fast.surrogate(f, 2, 2000, smooth=smooth, **CUBE)
    assert s.sobol().first == pytest.approx([0.2, 0.8], abs=2e-3)
    assert s.variance == pytest.approx(5, rel=0.01)


def test_rounding_puts_no_point_of_the_cosine_map_on_the_boundary():
    x = fast.survey(1, 20_000, smooth=True, bounds=[(1e9, 1e9 + 1)], **CUBE).points()
    assert x.min() > 1e9 and x.max() < 1e9 + 1


@pytest.mark.parametrize("mark", ["nan", "none", "mask"])
def test_failed_runs_are_left_out_at_no_cost(mark):
    plan = fast.survey(3, 2000, smooth=True, **CUBE)
    y = np.exp(plan.points().sum(axis=1))
    failed = np.random.default_rng(1).permutation(len(y)) < 150
    marked = {"nan": np.where(failed, np.nan, y), "none": np.where(failed, None, y).tolist()}
    with pytest.warns(UserWarning, match=f"150 of {len(y)} runs gave NaN"):
        s = plan.fit(marked.get(mark, np.ma.array(y * ~failed, mask=failed)))
    assert s(X) == pytest.approx(np.exp(X.sum(axis=1)), abs=1e-9) and s.error < 1e-9


def test_a_run_may_fail_in_one_output_only():
    def f(x):
        return np.c_[np.where(x[:, 0] * 1e6 % 1 < 0.05, np.nan, linear(x)), x[:, 0] ** 2]

    with pytest.warns(UserWarning, match="runs gave NaN"):
        s = fast.surrogate(f, 2, 2000, **CUBE)
    assert s.smooth and s.variance == pytest.approx([5 / 12, 4 / 45])


def test_too_many_failures_are_refused_before_the_budget_is_spent():
    sampled = []
    with pytest.raises(ref.InputError, match="at most 10% failed runs"):
        fast.surrogate(lambda x: sampled.append(len(x)) or np.nan * x[:, 0], 2, 2000, **CUBE)
    assert sum(sampled) < 700
    plan = fast.survey(2, 1000, rng=0)
    with pytest.raises(ref.InputError, match=r"nan in values\[500\]"):
        plan.fit(np.where(np.arange(plan.evaluations) < 500, 1, np.nan))


def test_a_design_does_without_any_lattice_but_the_last():
    design = fast.design(ref.Space(1, "1/4", d=2), 101, 11, radius=2, rng=0)
    values = np.array([np.sin(2 * np.pi * design.points(r)[:, 0]) for r in range(11)])
    with pytest.warns(UserWarning, match="100 of 1111 runs"):
        s = design.fit_jointly(np.r_[np.nan * values[:1], values[1:]])
    assert s.variance == pytest.approx(0.5)
    with pytest.raises(ref.InputError, match="last lattice failed"):
        design.fit_jointly(np.r_[values[:-1], np.nan * values[-1:]])


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("mishap", ["order", 17, -17])  # validation takes the last values
def test_a_fit_that_explains_little_says_so(mishap, smooth):
    plan = fast.survey(3, 4000, smooth=smooth, **CUBE)
    y = linear(plan.points())
    assert plan.fit(y).variance == pytest.approx(5 / 12, rel=1e-4)
    if mishap == "order":
        y = y[sorted(range(len(y)), key=str)]
    else:
        y[mishap] = -9999
    with pytest.warns(
        UserWarning, match="explains only .* out of order.*-9999.*too small a budget"
    ):
        plan.fit(y)


def test_a_wild_value_that_the_fit_takes_for_noise_is_noticed():
    plan = fast.survey(4, 40_000, periodic=False, smooth=True, rng=1)
    y = 100 + np.exp(plan.points().sum(axis=1))
    y[20_000] = -9999
    with pytest.warns(UserWarning, match="explains only .* run from -9999"):
        plan.fit(y)


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_no_sensitivity(seed):
    noise = np.random.default_rng(100 + seed).normal
    options = {"d": 3, "budget": 4000, "periodic": False, "rng": seed}
    with pytest.warns(UserWarning, match="explains only .* noise"):
        s = fast.surrogate(lambda x: linear(x) + noise(size=len(x)), **options)
        pure = fast.surrogate(lambda x: noise(size=len(x)), **options)
    assert s.sobol().total[2] == 0 and s.variance == pytest.approx(5 / 12, abs=0.07)
    assert not pure.sobol().total.any() and pure.error == pytest.approx(1, abs=0.15)


def test_rounding_is_no_sensitivity():
    s = fast.surrogate(lambda x: np.sin(x[:, 0]) ** 2 + np.cos(x[:, 0]) ** 2, 3, 1000, **CUBE)
    assert not s.sobol().total.any() and s.variance == 0 and s.mean == pytest.approx(1)
    s = fast.surrogate(lambda x: 1 + 2.5e-16 * x[:, 0], 3, 1000, **CUBE)  # one step of a double
    assert not s.sobol().total.any()


def test_a_surrogate_and_its_indices_pickle_after_use():
    s = fast.surrogate(lambda x: x[:, 0] * x[:, 1], 3, 1000, **CUBE)
    values, indices = s(X), s.sobol()
    copy, copied = pickle.loads(pickle.dumps((s, indices)))
    assert np.array_equal(copy(X), values) and copied.second[0, 1] == pytest.approx(1 / 7)


def test_single_and_rounded_points_are_taken():
    plan = fast.survey(2, 1000, bounds=[(-np.pi, np.pi)] * 2, **CUBE)
    x = plan.points()
    s = plan.fit(linear(x))
    for rounded in (x.round(6), x.astype("float32")):
        assert float(rounded.min()) < -np.pi and s(rounded) == pytest.approx(s(x), abs=1e-5)
    assert s([1, 1]) == s([[1, 1]])[0] and s.gradient([1, 1]).shape == (2,)
    with pytest.raises(ref.InputError, match="outside the bounds") as refusal:
        s(x := [[3.142, 0]])
    assert s(eval(line_in(refusal, "np.clip"))) == s([[np.pi, 0]])
    with pytest.raises(ref.InputError, match=r"pass x\[:, None\]"):
        fast.surrogate(lambda x: x[:, 0], 1, 100, **CUBE)([0.1, 0.2])


@pytest.mark.parametrize("workers", [None, 2])  # with workers, blocks could have just d points
@pytest.mark.parametrize("f", [lambda p: p[0] + p[1], lambda a, b: a + b])
def test_an_f_with_other_arguments_is_refused_with_a_line_that_works(f, workers):
    with pytest.raises(ref.InputError) as refusal:
        fast.surrogate(f, 2, 500, workers=workers, **CUBE)
    wrapped = eval(line_in(refusal, "lambda"), {"np": np, "f": f})
    assert fast.surrogate(wrapped, 2, 500, **CUBE).mean == pytest.approx(1)


def test_an_error_inside_f_keeps_its_type_and_gains_a_hint():
    with pytest.raises(TypeError) as error:
        fast.surrogate(lambda p: math.sin(p[0]), 2, 500)
    assert "apply_along_axis" in error.value.__notes__[0]


def test_fixed_variables_are_refused_with_a_line_that_works():
    with pytest.raises(ref.InputError, match="take d = 2") as refusal:
        fast.surrogate(linear, 4, 500, bounds=[(3, 3), (0, 1), (5, 5), (0, 2)], **CUBE)
    wrapped = eval(line_in(refusal, "lambda"), {"np": np, "f": lambda x: x})
    assert wrapped(np.array([[0.1, 0.2]])).tolist() == [[3, 0.1, 5, 0.2]]


@pytest.mark.parametrize("shifts", [False, True])
def test_a_design_too_large_to_fit_is_refused_before_its_values_are_read(monkeypatch, shifts):
    space = ref.Space(1, "1/4", d=2)
    with pytest.raises(ref.LimitError, match="Fit the first"):
        fast.design(space, 211, 1001, radius=2, shifts=shifts, rng=0).fit_jointly(None)
    monkeypatch.setattr(sizes, "MAX_MATRIX", 200_000)
    design = fast.design(space, 211, 21, radius=2, shifts=shifts, rng=0)
    values = [np.sin(2 * np.pi * design.points(r)[:, 0]) for r in range(21)]
    with pytest.raises(ref.LimitError) as refusal:
        design.fit_jointly(values)
    assert eval(line_in(refusal, "fast.design")).variance == pytest.approx(0.5)
