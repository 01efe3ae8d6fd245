"""The cosine map, its statistics, and the choice between the maps."""

import numpy as np
import pytest
from numpy.polynomial import Chebyshev, Legendre

from medianlattice import fast
from medianlattice.fast.joint import legendre, sizes
from medianlattice.fast.joint.maps import Map
from medianlattice.fast.joint.prior import Prior

X = np.random.default_rng(9).random((2000, 40))
CUBE = {"periodic": False, "rng": 0}


def error_of(s, f):
    x = X[:, : len(s.bounds)]
    return np.sqrt(np.mean((s(x) - f(x)) ** 2))


def test_ishigami_has_its_closed_form_statistics_and_slopes():
    def f(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    s = fast.surrogate(f, 3, 5000, bounds=[(-np.pi, np.pi)] * 3, **CUBE)
    one, two, both = parts = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, np.pi**8 / 2812.5])
    assert s.smooth and (s.mean, s.variance) == pytest.approx((3.5, parts.sum()), rel=1e-12)
    first, total = indices = s.sobol()
    assert first * parts.sum() == pytest.approx([one, two, 0], abs=1e-11)
    assert total * parts.sum() == pytest.approx([one + both, two, both], abs=1e-11)
    second = np.array([[0, 0, both], [0, 0, 0], [both, 0, 0]])
    assert indices.second * parts.sum() == pytest.approx(second, abs=1e-11)
    a, b, c = (x := np.pi * np.r_[2 * X[:50, :3] - 1, [[1, -1, 1], [-1, 1, 0]]]).T  # faces too
    slopes = np.c_[np.cos(a) * (1 + 0.1 * c**4), 7 * np.sin(2 * b), 0.4 * np.sin(a) * c**3]
    assert s.gradient(x) == pytest.approx(slopes, abs=1e-6)
    t = np.arccos(-x[:9] / np.pi) / (2 * np.pi)
    assert fast.evaluate(s.frequencies, s.coefficients, t) == pytest.approx(f(x[:9]), abs=1e-10)


def test_chebyshev_polynomials_convert_as_in_numpy():
    for k in (1, 2, 7, 30):
        index, c = legendre.from_chebyshev(np.array([[0, k]]), np.ones(1))
        expected = Chebyshev.basis(k).convert(kind=Legendre).coef / np.sqrt(
            2 * np.arange(k + 1) + 1
        )
        assert np.bincount(index[:, 1], c) == pytest.approx(expected, abs=1e-6)
    k = Map.COSINE.degree
    _, c = legendre.from_chebyshev(np.array([[k]]), np.ones(1))
    assert c @ c == pytest.approx((1 - 1 / (4 * k * k - 1)) / 2, rel=1e-10)  # the mean of T_k²


@pytest.mark.parametrize(
    ("f", "d", "smooth"),
    [
        (lambda x: (1 + x.sum(axis=1) / 5) ** -7, 6, True),
        (lambda x: np.sin(30 * x[:, 0] + 9 * x[:, 1] ** 2), 2, True),
        (lambda x: np.exp(x[:, 11]), 12, True),
        (lambda x: (np.abs(4 * x - 2) + 1).prod(axis=1), 4, False),
        (lambda x: np.exp(x[:, 0]) * (x[:, 1] < 0.6), 2, False),
        (lambda x: 1 / (1 + 100 * ((x - 0.5) ** 2).sum(axis=1)), 3, False),  # a narrow peak
        (lambda x: np.c_[np.exp(x[:, 0]), 1e-9 * np.abs(x[:, 1] - 0.4)], 2, False),
    ],
)
def test_the_map_is_chosen_by_the_samples(f, d, smooth):
    assert fast.surrogate(f, d, 6000, **CUBE).smooth is smooth


@pytest.mark.parametrize("d", [8, 40])
def test_the_error_estimate_is_that_of_the_uniform_distribution(d):
    def f(x):
        return np.exp(x.sum(axis=1) * 2 / d**0.5)

    s = fast.surrogate(f, d, 8000, smooth=True, **CUBE)
    assert 0.5 < s.error / error_of(s, f) < 2


def test_growth_by_neighbours_pays(monkeypatch):
    def f(x):
        return np.cos(1 + x @ np.linspace(0.5, 2, 8))

    grown = error_of(fast.surrogate(f, 8, 6000, **CUBE), f)
    monkeypatch.setattr(sizes, "GROWTH", 0)
    assert 1.4 * grown < error_of(fast.surrogate(f, 8, 6000, **CUBE), f)


def test_a_rough_function_stays_within_the_degrees_of_the_cosine_map(tmp_path):
    fast.surrogate(lambda x: abs(x[:, 0] - 0.5), 1, 9000, smooth=True, **CUBE).save(tmp_path / "s")
    s = fast.load(tmp_path / "s")
    assert s.frequencies.max() == Map.COSINE.degree
    assert (s.mean, s.variance) == pytest.approx((1 / 4, 1 / 48), rel=1e-5)


@pytest.mark.parametrize("mapping", [Map.NONE, Map.COSINE])
def test_the_first_frequencies_are_the_likeliest(mapping):
    prior = Prior(np.array([-0.5, -2, -4, 0.3, 0, 1, 1.2, 0, -9]))
    index = prior.likeliest_frequencies(400, mapping)
    box = np.indices((81,) * 3).reshape(3, -1).T - (0 if mapping.even else 40)
    listed = set(map(tuple, index.tolist()))
    inside = np.array([h in listed for h in map(tuple, box.tolist())])
    assert inside.sum() == len(index) > 150
    variances = prior.variances(box)  # each of three entries is rounded by a factor e^0.2
    assert variances[~inside].max() < np.exp(0.6) * variances[inside].min()
