"""The search for the best lattices: for a target, and for a budget."""

import itertools
import json
import math
import warnings
from contextlib import suppress
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.certificates import (
    NoMajority,
    OutOfReach,
    best_for,
    certify,
    cheapest,
    check,
    fewest_samples,
)
from medianlattice.verify.certificates.search import construction, one_lattice
from medianlattice.verify.certificates.search.attempts import Attempts
from medianlattice.verify.certificates.search.climbs import Climbs
from medianlattice.verify.certificates.search.listings import Listings
from medianlattice.verify.certificates.search.one_lattice import Builder
from medianlattice.verify.certificates.search.rating import Neighbourhood
from medianlattice.verify.certificates.search.several_lattices import several_lattices

SPACE, OPTIONS = ref.Space(2, "j^-3", d=3), "--alpha 2 --gamma j^-3 --dim 3"
PLANE = ref.Space(1, [1, "1/2"])


def error(certificate, key="l2"):
    return F(certificate[key]["upper"])


def construct(A, N, R, seed):
    rng = np.random.default_rng(seed)
    if R > 1:
        return several_lattices(A, N, R, 1, rng)
    return Builder(A, len(A), np.zeros(len(A)), False).vector(N, 1, rng)


@pytest.mark.parametrize("L", [3, 5, 8, 13])
def test_the_sieve_finds_a_second_component_just_when_brute_force_does(L):
    A = fast.index_set(ref.Space(1, ["1/4", 1]), L)
    for N in range(len(A), 4 * len(A), 3):
        works = [c for c in range(1, N) if len(set(A @ [c, 1] % N)) == len(A)]
        for seed in range(3):
            z = construct(A, N, 1, seed)
            assert not works if z is None else z[0, 0] in works


@pytest.mark.parametrize("N", [128, 400, 601])
def test_the_sieve_leaves_just_the_third_components_that_brute_force_does(N):
    near = fast.index_set(ref.Space(1, [1, 1, 1]), "5.5")
    near = near[np.argsort(levels := np.maximum(abs(near), 1).prod(axis=1), kind="stable")]
    size = int((levels <= 3).sum())  # these are kept, and the others are too heavy to meet them
    stage, left = Builder(near, size, 2.0 * (np.arange(len(near)) >= size), True).stages[1], 0

    def apart(rows, z):
        classes = near @ z % N
        return (np.bincount(classes[rows], minlength=N)[classes[rows[rows < size]]] == 1).all()

    for second in range(1, N // 2, 3):
        if apart(np.flatnonzero(near[:, 2] == 0), [1, second, 0]):
            works = [c for c in range(1, N // 2 + 1) if apart(np.arange(len(near)), [1, second, c])]
            assert one_lattice._survivors(stage, near @ [1, second, 0] % N, N).tolist() == works
            left += len(works)
    assert left or N < 500


def test_a_frequency_may_alias_with_its_own_opposite():
    A = fast.index_set(ref.Space(1, [1]), "3.5")  # 3 and −3 meet on every lattice of 6 points
    assert construct(A, 6, 3, 0) is None and construct(A, 7, 3, 0) is not None


@pytest.mark.parametrize(("N", "R"), [(1511, 1), (1024, 1), (701, 3), (512, 7)])
def test_constructed_lattices_have_the_majority(N, R):
    space = ref.Space(2, ["1/8", 1, "1/64", "1/27"])
    z = construct(A := fast.index_set(space, 9), N, R, 0).tolist()
    free = [set(ref.alias_free(space, N, vector, 9)) for vector in z]
    assert all(2 * sum(tuple(h) in own for own in free) > R for h in A.tolist())


def test_the_result_meets_the_target_and_beats_random_lattices():
    made = cheapest(SPACE, "0.005")
    assert error(made) <= F("0.005") and check(made)
    assert made == cheapest(SPACE, "0.005")
    first, again, other = (cheapest(SPACE, "0.02", R=3, rng=seed) for seed in (0, 0, 1))
    assert first == again != other
    cost = construction.evaluations(made)
    drawn = (fast.design(SPACE, cost, 1, radius="auto", rng=seed).radius for seed in range(9))
    assert sorted(drawn)[4] < F(made["radius"]) and fewest_samples(SPACE, "0.005") < cost


@pytest.mark.parametrize("kept", [{"N": 512}, {"R": 5}, {"N": 1009, "R": 3}])
def test_a_given_size_is_kept(kept):
    made = cheapest(SPACE, "0.02", **kept)
    assert {"N": made["N"], "R": len(made["z"])}.items() >= kept.items()
    assert F(made["l2"]["upper"]) <= F("0.02")


def test_a_target_for_the_largest_error_or_for_a_function(cli):
    assert F(cheapest(SPACE, "0.2", norm="inf")["linf"]["upper"]) <= F("0.2")
    out = cli(f"certify {OPTIONS} --target 0.11 -o c.json --json --function 10*cos(2*pi*x1)")[1]
    document = json.loads(out)
    assert F("0.05") < F(document["function"]["errors_at_most"]["2"]) <= F("0.11")
    assert document["search"]["fewest_samples"] == fewest_samples(SPACE, 0.11 / math.sqrt(50))
    assert cli("check c.json")[0] == 0


@pytest.mark.parametrize(
    ("space", "target", "N", "z", "radius"),
    [
        (ref.Space(1, "0.01", d=2), "0.2", 2, [1, 1], 2),
        (PLANE, "0.0073", 24989, [1, 7730], 137),
        (ref.Space(1, [1, "1/2", "1/4"]), "0.09", 677, [1, 153, 117], "11.12"),
    ],
)
def test_the_search_comes_within_a_tenth_of_known_lattices(space, target, N, z, radius):
    assert error(certify(space, N, z=[z], radius=radius)) <= F(target)
    made = cheapest(space, target)
    assert error(made) <= F(target) and construction.evaluations(made) <= 1.1 * N


@pytest.mark.parametrize("options", [{}, {"R": 3}, {"norm": "inf"}], ids=str)
def test_unlucky_attempts_cost_little(monkeypatch, options):
    space, target = ref.Space("3/2", "1/j^2", d=4), F("0.6" if "norm" in options else "0.05")
    usual, attempt = cheapest(space, target, **options), Attempts.__call__

    def unlucky(self, N, R, log_radius, rng):
        return attempt(self, N, R, log_radius, rng) if rng.random() < 0.7 else None

    monkeypatch.setattr(Attempts, "__call__", unlucky)
    made = cheapest(space, target, **options)
    assert construction.evaluations(made) <= 1.15 * construction.evaluations(usual)


@pytest.mark.parametrize(("R", "key"), [(1, "l2"), (1, "linf"), (5, "l2")])
def test_a_hopeless_target_only_cuts_a_climb_short(R, key):
    def attempts(log_goal):
        climbs, made = Climbs(SPACE, key, 3, 0, None), []
        climbs.attempt = lambda *asked: made.append(asked) or Climbs.attempt(climbs, *asked)
        list(climbs.climb(206, R, log_goal))
        return made

    runs = [attempts(log_goal) for log_goal in (-9, -7, 0, math.inf)]
    assert all(looser[: len(harder)] == harder for harder, looser in itertools.pairwise(runs))
    assert len(runs[0]) < len(runs[-1])


def test_a_target_just_above_the_floor_of_an_index_set_is_met_at_the_first_try(monkeypatch):
    monkeypatch.setattr(construction, "CORRECTIONS", 1)
    made = cheapest(ref.Space(2, "j^-3", d=6), "0.02406", N=3000)  # the floor is √(1/1728)
    assert len(made["z"]) == 1 and F(made["l2"]["lower"]) ** 2 > F(1, 1729) and check(made)


def test_a_hopeless_target_takes_few_attempts():
    attempts = []
    with pytest.raises(OutOfReach) as failure:
        cheapest(PLANE, "0.001", N=1009, progress=lambda made, _: attempts.append(made))
    assert attempts[-1] < 100 and failure.value.best < F("0.033")


def test_a_list_does_not_depend_on_those_before():
    used = Listings(SPACE)
    for L in map(F, (40, 3, "1.1", 90, 9)):
        A = fast.index_set(SPACE, L)
        fresh, again = (listings.around(L, len(A)) for listings in (Listings(SPACE), used))
        assert sorted(again.frequencies[: len(A)].tolist()) == A.tolist()
        assert np.array_equal(fresh.frequencies, again.frequencies)
        assert fresh.logs == pytest.approx(again.logs, abs=1e-12)
        listed = np.exp(-4 * again.logs[:-1]).sum()
        whole = math.prod(1 + math.pi**4 / 45 / j**3 for j in (1, 2, 3))
        assert math.exp(again.log_rest) == pytest.approx(whole - listed, rel=1e-4)


@pytest.mark.parametrize("budget", [13, 40])
def test_a_budget_against_every_lattice_and_radius(budget):
    def errors():
        for N, square in itertools.product(range(budget - 2, budget + 1), (3, 5, 9, 10, 17, 19)):
            for c in range(1, N // 2 + 1):
                with suppress(NoMajority):
                    yield error(certify(PLANE, N, z=[[1, c]], radius=f"{square**0.5 - 0.1:.3f}"))

    made = best_for(PLANE, budget)
    assert construction.evaluations(made) <= budget and check(made)
    assert error(made) <= 1.05 * min(errors())


@pytest.mark.parametrize(("N", "R", "key"), [(1009, 1, "l2"), (401, 5, "l2"), (1009, 1, "linf")])
def test_a_rating_is_near_the_certificate(N, R, key):
    z = construct(A := fast.index_set(SPACE, 9), N, R, 0)
    rating = Neighbourhood(Listings(SPACE), F(9), len(A), 3).rated(N, z, key)
    made = certify(SPACE, N, z=z, radius=rating.radius)
    assert math.exp(rating.log_error) == pytest.approx(float(error(made, key)), rel=0.02)


@pytest.mark.parametrize("N", [1000, 3000])
def test_one_lattice_is_certified_as_well_as_it_was_rated(N):
    state = construction.Search(ref.Space(2, "j^-3", d=6), N, 1, 2, 0, (), 2, None)
    for found in itertools.islice(state.climbs.climb(N, 1, math.inf), 6):
        assert error(state.certified(found)) <= math.exp(found.log_error) * (1 + 2e-4)


def test_a_budget_on_the_command_line(cli):
    status, out, _ = cli("certify --alpha 1 --gamma 1 --budget 21 --json")
    document = json.loads(out)
    assert status == 0 and document["search"]["evaluations"] <= 21 and not list(Path().iterdir())
    # In one variable, 21 points resolve |h| ≤ 10, and nothing resolves more.
    assert 0.998 / 11 < float(document["search"]["least_error"]) <= 1 / 11 < error(document) < 0.15


def test_a_budget_minds_its_norm_and_its_sizes():
    largest, mean = (best_for(SPACE, 300, norm=norm) for norm in ("inf", 2))
    assert error(largest, "linf") < error(mean, "linf") and error(mean) < error(largest)
    made = best_for(SPACE, 1000, R=3)
    assert len(made["z"]) == 3 and 326 <= made["N"] <= 333


@pytest.mark.parametrize(("target", "norm", "key"), [("1e-23", "inf", "linf"), ("1e-24", 2, "l2")])
def test_very_small_weights(cli, target, norm, key):
    assert error(cheapest(ref.Space(1, ["1e-45"]), target, norm=norm), key) <= F(target)
    assert "3.2899e-45" in cli("compare --alpha 1 --gamma 1e-45 --N 101 --R 3")[1]  # γ·π²/3


def test_the_best_that_is_named_is_the_best_found():
    space = ref.Space(2, [1, "1/2"])
    with pytest.raises(OutOfReach) as failure:
        cheapest(space, "0.01", N=101)
    assert 0.99 * failure.value.best < error(cheapest(space, failure.value.best, N=101))


def test_the_best_of_large_lattices_is_taken_from_every_R_that_was_tried(monkeypatch):
    monkeypatch.setattr(construction, "QUICK", 100)
    tried, attempt = [], Attempts.__call__

    def spoiled(self, N, R, *more):  # so that the largest R is not the best
        tried.append(found := attempt(self, N, R, *more) if R < 21 or more[0] < 1 else None)
        return found

    monkeypatch.setattr(Attempts, "__call__", spoiled)
    with pytest.raises(OutOfReach) as failure:
        cheapest(PLANE, "0.025", N=1009)
    assert failure.value.best < 1.15 * math.exp(min(filter(None, tried), key=lambda x: x[0])[0])


def stop_after(monkeypatch, enough):
    start = construction.Search.__init__

    def interruptible(search, *arguments, **options):
        def progress(*_):
            if enough(search):
                raise KeyboardInterrupt

        start(search, *arguments, **options | {"progress": progress})

    monkeypatch.setattr(construction.Search, "__init__", interruptible)


@pytest.mark.parametrize("wanted", ["--target 0.005", "--budget 1000"])
def test_an_interrupted_search_writes_its_best(cli, monkeypatch, wanted):
    stop_after(monkeypatch, lambda state: state.found)
    status, out, err = cli(f"certify {OPTIONS} {wanted} -o c.json")
    assert status == 130 and "interrupted" in err and "written to" in out and check("c.json")
    made = json.loads(Path("c.json").read_text())
    assert (
        error(made) <= F("0.005") if "target" in wanted else construction.evaluations(made) <= 1000
    )


@pytest.mark.parametrize("wanted", ["--target 0.005", "--target 1e-9 --N 1009"])
def test_an_interrupted_search_writes_nothing_that_misses_the_target(cli, monkeypatch, wanted):
    stop_after(
        monkeypatch, lambda state: state.found or state.climbs.tried > 5 * ("--N" in wanted) - 1
    )
    assert cli(f"certify {OPTIONS} {wanted} -o c.json")[0] == 130 and not list(Path().iterdir())


@pytest.mark.parametrize(
    "wanted", ["--target 1e-3", "--budget 2e5", "--budget 1e6", "--target 1e-3 --N 200000"]
)
def test_a_long_search_says_so_before_its_first_attempt(cli, monkeypatch, wanted):
    stop_after(monkeypatch, lambda state: True)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        expected = "it expects R = " if "--N" in wanted else "it expects about"
        assert expected in cli(f"certify --alpha 1 --gamma 1,1/2,1/4 {wanted}")[2]
        assert not cli(f"certify {OPTIONS} --target 0.01")[2]


def test_approximate_samples_on_a_certificate(cli):
    (made := certify(SPACE, 401, 3, radius="auto", rng=5)).save("c.json")
    assert cli("approximate cos(2*pi*x1) --certificate c.json -o a.npz")[0] == 0
    result = fast.load("a.npz")
    assert result.z.tolist() == made["z"] and len(result.frequencies) == made["size"]
    for options, cause in [
        ("--certificate c.json --N 7", "drop --alpha"),
        ("--certificate c.json -o c.json", "holds the certificate"),
        ("--certificate a.npz", "not a certificate"),
        ("--alpha 1 --gamma 1", "or else --certificate"),
    ]:
        status, _, err = cli(f"approximate kink {options}")
        assert status == 2 and cause in err


def test_the_fewest_samples_against_a_sorted_list():
    space, box = ref.Space(2, [1, "1/4"]), range(-200, 201)
    masses = [
        1 / math.prod(h**4 / g if h else 1 for h, g in zip(hs, (1, 0.25)))
        for hs in itertools.product(box, box)
    ]
    masses = np.sort(masses)[::-1]
    assert fewest_samples(space, "0.013") == (np.sqrt(masses) > 0.013).sum()
    needed = (np.sqrt(masses[::-1].cumsum()) > 0.1).sum()
    assert fewest_samples(space, "0.1", norm="inf") == needed


@pytest.mark.parametrize("quick", [construction.QUICK, 100], ids=["certified", "estimated"])
def test_the_best_that_is_named_can_be_had(monkeypatch, quick):
    monkeypatch.setattr(construction, "QUICK", quick)
    with pytest.raises(OutOfReach) as failure:
        cheapest(SPACE, "1e-9", N=1009, R=3)
    best, proof = failure.value.best, failure.value.certificate
    assert ("estimated" in str(failure.value)) == (proof is None) == (quick == 100)
    assert F(cheapest(SPACE, best, N=1009, R=3)["l2"]["upper"]) <= best < F("0.02")


@pytest.mark.parametrize("options", [{}, {"version": 1}, {"norm": "inf"}, {"R": 3}], ids=str)
@pytest.mark.parametrize("space", [PLANE, ref.Space(2, "j^-4", d=8), ref.Space(1, [1])], ids=repr)
def test_a_target_below_the_floor_of_large_lattices_needs_no_attempt(monkeypatch, space, options):
    monkeypatch.setattr(construction, "QUICK", 100)
    attempts = []
    with pytest.raises(OutOfReach, match="estimated") as failure:
        cheapest(space, "1e-9", N=1009, progress=lambda *_: attempts.append(1), **options)
    made = cheapest(space, best := failure.value.best, N=1009, **options)
    assert not attempts and error(made, "linf" if "norm" in options else "l2") <= best


def test_out_of_reach_exits_1_and_writes_nothing(cli):
    status, out, _ = cli(f"certify {OPTIONS} --target 1e-9 --N 101 -o c.json")
    assert status == 1 and "out of reach" in out and not Path("c.json").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--target 0", "positive"),
        ("--target 0.1 --norm 4", "2 or inf"),
        ("--target 0.1 --radius 3", "chooses the vectors"),
        ("--target 0.1 --R 4", "odd"),
        ("--N 101 --norm inf -o c.json", "give --target"),
        ("--target 0.1 --budget 100", "one of the two"),
        ("--budget 100 --z 1,5,7", "chooses the vectors"),
        ("--budget 1", "at least 2"),
        ("--budget 100 --N 53 --R 3", "at least R·N = 159"),
    ],
)
def test_bad_options(cli, options, cause):
    status, _, err = cli(f"certify {OPTIONS} {options}")
    assert status == 2 and cause in err


def test_fast_samples_with_a_certificate(tmp_path):
    f, made = ref.Formula("exp(sin(2*pi*x1)) * cos(2*pi*x2)", d=3), cheapest(SPACE, "0.02", R=3)
    made.save(tmp_path / "c.json")
    design, result = fast.design(tmp_path / "c.json"), fast.approximate(f, made, shifts=True, rng=0)
    assert design.z.tolist() == result.z.tolist() == made["z"]
    assert len(design.frequencies) == made["size"] and f.l2_error(result) < 0.02 * f.norm_ball(
        SPACE
    )
    with pytest.raises(ref.InputError, match="already fixes"):
        fast.design(made, 101)
    with pytest.raises(ref.InputError, match="install a newer medianlattice"):
        fast.design(made | {"version": 99})
    for other in ({}, [1], __file__):
        with pytest.raises(ref.InputError, match="a certificate of bounds"):
            fast.design(other)


def test_lattices_that_are_too_small_are_not_offered():
    A = fast.index_set(SPACE, 9)
    assert construct(A, len(A) // 2, 3, 0) is None is construct(A, len(A), 1, 0)


def test_a_target_for_which_no_index_set_fits_is_out_of_reach(cli):
    line = "certify --alpha 1 --dim 30 --target 0.5 --gamma"
    status, out, _ = cli(line, "1")
    assert status == 1 and "out of reach" in out and "--gamma 1/j^2" in out and "N" not in out
    assert json.loads(cli(line, "1", "--json")[1])["best"] is None
    assert cli(line, "1/j^2")[0] == 0


@pytest.mark.parametrize(
    ("options", "status", "advice", "mended"),
    [
        ("--target 0.5 --N 11", 1, "leave out N", "--target 0.5"),
        ("--budget 10", 2, "a larger budget", "--budget 100"),
    ],
)
def test_the_advice_names_what_the_user_gave(cli, options, status, advice, mended):
    line = "certify --alpha 1 --gamma 1 --dim 3"
    found, out, err = cli(f"{line} {options}")
    assert found == status and advice in out + err and "27 frequencies" in out + err
    assert cli(f"{line} {mended}")[0] == 0
