"""The enclosures under a norm, at accuracies so low that every remainder counts."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb, arb

from medianlattice import reference as ref
from medianlattice.reference.balls import precision
from medianlattice.reference.formulas import energies, shapes, signs, spectra, values, work
from medianlattice.reference.formulas.trees import ONE, ZERO, Node, Obstacle, X, number, substituted


@pytest.fixture(autouse=True)
def digits():
    with precision(256, dps=60):
        yield


def tree(text):
    with work.task():
        return substituted(ref.Formula(text)._settled, {1: X})


def shape(text):
    with work.task():
        return shapes.Shape(tree(text), lambda point: point)


def holds(ball, expected):
    z = mp.mpc(expected)
    slack = arb(0, float(1e-50 * abs(z)))
    return ball.is_finite() and acb(ball).overlaps(acb(slack + arb(z.real), slack + arb(z.imag)))


FUNCTIONS = "exp log sqrt sin cos tan sinh cosh tanh asin acos atan erf"


@pytest.mark.parametrize("name", FUNCTIONS.split())
@pytest.mark.parametrize("shift", [0, 0.5j, -2 + 0.25j, -0.5 - 3j])
def test_enclosures_and_taylor_series_contain_the_principal_values(name, shift):
    u, x = tree(f"{name}(x + ({shift.real}) + ({shift.imag})*I)"), 0.375
    expected = mp.taylor(getattr(mp, name), mp.mpmathify(x + shift), 2)
    for ball in (values.enclosure(u, acb(x)), values.value(u, {0: acb(x)})):
        assert holds(ball, expected[0]) and ball.rad() < 1e-60
    series = values.taylor(u, arb(x), 3)
    assert all(abs(own - acb(c)) < 1e-40 for own, c in zip(series, expected, strict=True))


@pytest.mark.parametrize(
    ("text", "on_the_cut", "off_it"),
    [
        ("log(x)", [-1, -0.5, 0], [0.5, -1 + 0.5j, -1 - 0.5j]),
        ("atan(x)", [1.5j, -1.5j, 1j], [0.5j, 0.5 + 2j, -0.5 + 2j]),
        ("asin(x)", [1, 1.5, -1.5], [0.5, 2 + 0.5j]),
        ("1/x", [0], [0.5j, -0.5]),
        ("tan(pi*x)", [0.5], [0.25]),
        ("tanh(pi*x)", [0.5j], [0.25j]),
    ],
)
def test_a_ball_that_meets_a_cut_or_a_pole_is_refused(text, on_the_cut, off_it):
    around = acb(arb(0, 1e-3), arb(0, 1e-3))
    for z in on_the_cut:
        for ball in (z + around, acb(z)):
            with pytest.raises(values.NotAnalytic):
                values.enclosure(tree(text), ball)
    assert all(values.enclosure(tree(text), z + around).is_finite() for z in off_it)


@pytest.mark.parametrize("text", ["1/x", "log(x - x)", "1/(x - x)"])
def test_a_series_at_a_singularity_is_refused(text):
    with pytest.raises(values.NotAnalytic):
        values.taylor(tree(text), arb(0), 3)


def test_an_allowance_takes_the_upper_end_of_its_ball():
    assert spectra.error_ball(arb(1, 1)).contains(acb(2, -2))


def test_the_orders_that_must_not_jump():
    """A jump of order n gives coefficients like h^(−n−1), whose sum diverges if 2α ≥ 2n + 1."""
    for alpha in (F(k, 10) for k in range(40)):
        assert energies.continuous_orders(alpha) == sum(2 * alpha >= 2 * n + 1 for n in range(9))


def test_a_sign_needs_the_whole_ball():
    balls = [acb(0.5), acb(-0.5), acb(0), acb(arb(1, 2)), acb(arb(-1, 2)), acb(1, 1), acb(-1, 1)]
    assert [values.sign_of(ball) for ball in balls] == [1, -1, 0, 0, 0, 0, 0]


def test_a_sharp_ball_has_its_bits_and_shows_whether_it_is_real():
    fuzz = arb(0, 2.0**-40)
    sharp = [acb(1 + fuzz), acb(1, -0.5 + fuzz), acb(1, 0.5)]
    assert all(values.is_accurate(ball, 30) for ball in sharp)
    assert not any(values.is_accurate(ball, 30) for ball in (acb(1, fuzz), acb(1 + 2**20 * fuzz)))


def test_a_shape_has_no_value_too_near_a_break():
    g = shape("1 if x < 1/3 else 2")
    with work.task():
        assert [g.at(number(F(k, 3))) for k in (0, 1, 2)] == [1, 2, 2]
        assert not g.at(number(F(1, 3) - F(1, 10**200))).is_finite()


def test_a_function_that_is_too_small_to_see_is_not_taken_for_zero(monkeypatch):
    monkeypatch.setattr(signs, "MAX_INTERVALS", 3)
    with work.task(), pytest.raises(Obstacle):
        signs.sign_between(tree("sin(x)^2 + cos(x)^2 - 1 + 1e-100"), ZERO, ONE)


def test_steps_add_up_within_a_task_and_not_after_it():
    with work.task():
        work.spend(work.MAX_STEPS - 1)
        work.spend(1)
        with pytest.raises(ref.LimitError):
            work.spend(1)
    work.spend(work.MAX_STEPS + 1)


def test_degrees():
    degrees = {"pi": 0, "x": 1, "x^0": 0, "(x^2 + x)^3*x": 7, "x^80": 80}
    degrees |= dict.fromkeys(["x^81", "1/x", "sqrt(x)", "2^x", "sin(x)", "x + exp(x)"])
    assert {text: values.degree(tree(text)) for text in degrees} == degrees


@pytest.mark.parametrize("bits", [256, 3000])
def test_a_zero_is_enclosed_to_any_precision(bits):
    zero = Node("zero", data=(tree("x - cos(x)"), F(7, 10), F(8, 10)))
    with precision(bits, dps=bits // 2):
        ball = values.value(zero, {})
        assert ball.contains(acb(mp.findroot(lambda x: x - mp.cos(x), 0.7)))
        assert ball.rel_accuracy_bits() > bits - 10


def test_a_zero_is_not_taken_for_another_one_of_its_function():
    u = tree("x^2 - x + 3/16")
    first, second = (Node("zero", data=(u, F(k, 10), F(k + 1, 10))) for k in (2, 7))
    quarter, three = number(F(1, 4)), number(F(3, 4))
    with work.task():
        assert signs.compare(first, quarter) == signs.compare(three, second) == 0
        assert not signs._is_the_zero(first, three) and not signs._is_the_zero(second, quarter)
        assert signs.compare(first, number(F(1, 4) + F(1, 10**100))) == -1
        assert signs.compare(tree("sqrt(3 + 2*sqrt(2))"), tree("1 + sqrt(2)")) == 0
        assert signs.compare(first, first) == 0
        assert signs._zero_between(tree("x - 1/pi"), arb(0.5), arb(0.51)) is None
        assert signs.compare(tree("pi + 1e-200"), tree("pi")) == 1


@pytest.mark.parametrize(
    ("text", "zeros"),
    [
        ("x - x*x", []),
        ("x^2*cos(x) - x^3*cos(x)", []),
        ("sin(pi*x) - pi*x*(1 - x)", []),
        ("cos(2*pi*x) - 1 + x*(1 - x)*sin(pi*x)", []),
        ("exp(x) - x - 1 + 1e-9", []),
        ("exp(x - 0.3) - x - 0.7", [0.3]),
        ("exp(x - 0.3) - x - 0.7 + 1e-12", []),
        ("exp(x - 0.3) - x - 0.7 - 5e-13", [0.3 - 1e-6, 0.3 + 1e-6]),
        ("x*sin(x) - 1e-6*x", [1e-6]),
        ("(1 - x)*sin(1 - x) - 1e-6*(1 - x)", [1 - 1e-6]),
        ("x*exp(x) - 1e-6", [1e-6]),
        ("x*cos(9*x) - 0.1*x", [0.1634032, 0.5347285, 0.8615349]),
    ],
)
def test_every_zero_is_found_and_the_signs_between_them_are_right(text, zeros):
    u, pending, ends = tree(text), [(ZERO, ONE)], []
    with work.task():
        while pending:
            left, right = pending.pop()
            try:
                sign = signs.sign_between(u, left, right)
            except signs.Split as split:
                pending += [(split.point, right), (left, split.point)]
            else:
                ends.append(float(values.position(right)))
                middle = (values.position(left) + values.position(right)) / 2
                assert values.enclosure(u, acb(middle)).real * sign > 0
    assert ends == pytest.approx([*zeros, 1], abs=1e-7)


def test_cells_tile_a_piece_and_their_bounds_hold_on_their_discs():
    cells = [c for c in shape("1/(x + 1/8) if x > 1/8 else 1").cells if c.bound is not None]
    reached = arb(1) / 8
    for cell in cells:
        centre, half = cell.geometry()
        assert (centre - half).overlaps(reached)
        reached = centre + half
        assert 0 < 1 / (centre - shapes.DISC * half + 0.125) <= cell.bound
    assert len(cells) > 1 and reached.overlaps(arb(1))


@pytest.mark.parametrize("K", [1, 3, 8])
def test_cauchys_bounds_are_those_of_the_notes(K):
    cell = shapes.Cell(shape("exp(x)").pieces[0], 1, 1, arb(5))  # [1/2, 1], with a disc of radius 1
    misfit, derivative = spectra.cauchy_bounds(cell, K)
    assert holds(misfit, 0.5 * mp.nsum(lambda n: 5 / mp.mpf(4) ** n, [K, mp.inf]))
    assert holds(derivative, 0.5 * 5 * mp.factorial(K) / mp.mpf(0.75) ** K)


def exponential(c, b=1):
    """The coefficients of e^(cx) up to b, and 0 after it."""
    return lambda h: mp.expm1((c - 2j * mp.pi * h) * b) / (c - 2j * mp.pi * h)


@pytest.mark.parametrize("bits", [2, 6, 12])
@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("exp(10*x)", exponential(10)),
        ("exp((1 + 9*I)*x)", exponential(1 + 9j)),
        ("exp(3*I*x) if x < 1/4 else 0", exponential(3j, 0.25)),
    ],
)
def test_coarse_coefficients_still_hold_the_truth(text, true, bits):
    spectrum = spectra.Spectrum(shape(text), bits, 1)
    for h in (0, 1, -1, spectrum.crossover, spectrum.crossover + 1, -spectrum.crossover - 1, 1000):
        assert holds(spectrum(h), true(h))


def test_the_bounds_of_a_spectrum_add_up_over_its_cells():
    spectrum = spectra.Spectrum(shape("exp(20*x)"), 12, 1)
    misfits, derivatives = zip(*(spectra.cauchy_bounds(c, 6) for c in spectrum.shape.cells))
    assert spectrum.K == 6 and len(misfits) > 1
    assert spectrum.misfit.overlaps(sum(misfits)) and spectrum.remainder.overlaps(sum(derivatives))
    h = -spectrum.crossover - 1
    assert spectrum(h).imag.rad() >= spectrum.remainder / (2 * arb.pi() * h) ** 6
    assert spectra.Spectrum(shape("exp(I*x)"), 2, 1)(-99).imag.rad() > 1e-4


@pytest.mark.parametrize("gap", [F(0), F(1, 3), F(-1, 4)])
@pytest.mark.parametrize(
    ("exponent", "H", "bits"), [(2, 0, 60), (F(5, 2), 3, 4), (30, 56, 100), (9, 1, 40)]
)
def test_tails(gap, exponent, H, bits):
    q, s = gap.denominator, mp.mpf(F(exponent).numerator) / F(exponent).denominator
    with mp.workdps(200):
        turns = (mp.expjpi(mp.mpf(-2 * h * gap.numerator) / q) for h in range(H + 1, H + q + 1))
        true = sum(z * mp.zeta(s, mp.mpf(H + r) / q) for r, z in enumerate(turns, 1)) / q**s
    own = energies.tail(number(gap), F(exponent), H, bits)
    assert holds(own, true) and own.rad() < arb(H + 1) ** -arb(s) / 2 ** (bits - 8)


def test_a_tail_that_is_cut_off_allows_for_all_that_follows():
    rest = mp.zeta(30, 57 + energies.DIRECT_TERMS)
    assert 1 <= float(energies.tail(number(F(1, 999)), F(30), 56, 40).real.rad()) / rest < 1.01


def test_a_negligible_tail_is_enclosed_by_its_size():
    a = spectra.Spectrum(shape("x"), 8, 1)  # its coefficients are −1/(2πih)
    far, true = energies._far_part(a, a, F(0), 2**20, -1), mp.zeta(2, 2**20 + 1) / (2 * mp.pi**2)
    assert far.real.mid() == 0 and 1 <= float(far.real.rad()) / true < 1.01


@pytest.mark.parametrize("m", [0, 1, 2])
def test_the_envelopes_are_those_of_the_notes(m):
    spectrum, H = spectra.Spectrum(shape("exp(-3*x)"), 8, 3), 5
    M, E = energies.envelopes(spectrum, m, H)
    jumps = [3**n * (1 - mp.exp(-3)) for n in range(4)]
    assert spectrum.K == 4
    assert holds(M, sum(jumps[n] / (12 * mp.pi) ** (n + 1) for n in range(m, 4)) * 6 ** (m + 1))
    assert E.overlaps(spectrum.remainder / (12 * arb.pi()) ** 4 * 6 ** (m + 1))


@pytest.mark.parametrize("alpha", [F(0), F(1)])
def test_the_remainders_of_both_shapes_widen_the_far_part(alpha):
    a, b = (spectra.Spectrum(shape(text), 8, 3) for text in ("exp(x)", "exp(2*x)"))
    m, H = energies.continuous_orders(alpha), 4
    (M_a, E_a), (M_b, E_b) = energies.envelopes(a, m, H), energies.envelopes(b, m, H)
    needed = (
        ((M_a + E_a) * (M_b + E_b) - M_a * M_b) * 2 * arb(mp.zeta(2 * m + 2 - 2 * int(alpha), 5))
    )
    assert abs(energies._far_part(a, b, alpha, H, 100).real.rad() / needed - 1) < 1e-6


@pytest.mark.parametrize("bits", [-24, -20, 4, 30])
def test_coarse_energies_still_hold_the_truth(bits):
    """By Parseval's identity, for α = 0 it is the covariance. Low bits make tails negligible."""
    a = spectra.Spectrum(shape("x^2*(1 + I*x) if x < 1/3 else 0"), 30, 1)
    b = spectra.Spectrum(shape("x^3 + I*x"), 30, 1)
    f, g, part = lambda x: x**2 * (1 + 1j * x), lambda x: x**3 - 1j * x, [0, mp.mpf(1) / 3]
    true = mp.quad(lambda x: f(x) * g(x), part) - mp.quad(f, part) * mp.quad(g, [0, 1])
    assert holds(energies.energy(a, b, F(0), bits), true)


def test_a_value_at_a_point_is_unknown_if_its_branch_is():
    near = {0: acb(arb(0.5, 1e-9))}
    for text in (
        "1 if x < 1/2 else 2",
        "Piecewise((1, x < 0))",
        "1 if I*x < 1 else 0",
        "(1/(x - 1/2))^0",
    ):
        assert not values.value(tree(text), near).is_finite()
    assert values.value(tree("1 if x <= 1/2 else 2"), {0: acb(0.5)}) == 1
