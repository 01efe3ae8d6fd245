"""`plan` leads to `certify`, and `approximate` takes what `certify` takes."""

import json
import shlex
from fractions import Fraction

import numpy as np
import pytest

from medianlattice import fast, reference
from medianlattice.verify.certificates.search.construction import is_within_limits

SPACE = "--alpha 2 --gamma j^-3 --dim 3"


@pytest.mark.parametrize("target", ["0.5", "0.05", "0.003"])
def test_plan_finds_the_fewest_evaluations_for_a_target(cli, target):
    status, out, _ = cli(f"plan {SPACE} --target {target} --json")
    promise = json.loads(out)["promise"]
    assert status == 0 and Fraction(promise["l2"]) <= Fraction(target)
    space, cost = reference.Space(2, "j^-3", d=3), promise["N"] * promise["R"]
    for budget in (cost - 1, int(0.99 * cost), int(0.9 * cost)):
        assert fast.promise(space, budget=budget).l2 > Fraction(target)


def test_a_target_out_of_reach_names_one_that_works(cli):
    space = "--alpha 1 --gamma 1/2"
    status, out, _ = cli(f"plan {space} --target 1e-30 --json")
    document = json.loads(out)
    assert status == 1 and document["promise"] is None
    least = document["no_promise"].split(" is ")[-1].removesuffix(". Ask for that.")
    assert cli(f"plan {space} --target {least}")[0] == 0


@pytest.mark.parametrize("options", ["--target 0", "--target 0.1 --budget 1000", "--target x"])
def test_plan_refuses_a_bad_target(cli, options):
    status, _, err = cli(f"plan {SPACE} {options}")
    assert status == 2 and "target" in err


def test_the_command_that_plan_prints_needs_far_fewer_evaluations(cli):
    planned = json.loads(cli(f"plan {SPACE} --budget 30000 --json")[1])
    assert planned["certify_command"] in cli(f"plan {SPACE} --budget 30000")[1]
    made = json.loads(cli("", *shlex.split(planned["certify_command"])[1:], "--json")[1])
    assert float(made["l2"]["upper"]) <= 1.0001 * float(planned["promise"]["l2"])
    assert made["search"]["evaluations"] < 3000


@pytest.mark.parametrize(
    "options",
    ["--alpha 1 --gamma 1 --budget 1e10", "--alpha 2 --gamma j^-4 --dim 1001 --budget 1e5"],
)
def test_plan_prints_no_command_past_the_limits(cli, options):
    planned = json.loads(cli(f"plan {options} --json")[1])
    assert planned["promise"] and planned["certify_command"] is None


def test_approximate_on_given_vectors(cli, tmp_path):
    options = "--alpha 1 --gamma 1,1/2 --N 101 --z 1,27 --z 1,39 --z 1,44 --radius 4"
    status, out, _ = cli(f"approximate kink {options} -o fit.npz")
    assert status == 0 and "vector 2            (1, 39)" in out
    z, fit = [[1, 27], [1, 39], [1, 44]], fast.load(tmp_path / "fit.npz")
    exact = reference.approximate(reference.Kink(2), fit.space, 101, z, radius=4, dps=20)
    assert fit.z.tolist() == z
    expected = [complex(exact.coefficients[tuple(h)]) for h in fit.frequencies.tolist()]
    assert np.allclose(fit.coefficients, expected, atol=1e-14)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--alpha 1 --gamma 1,1 --N 101 --z z.txt -o z.txt", "holds the vectors"),
        ("--alpha 1 --gamma 1,1 --N 101 --z z.txt --R 3", "R"),
        ("--certificate c.json --z z.txt", "a certificate fixes"),
    ],
)
def test_approximate_refuses_vectors_that_clash(cli, tmp_path, options, cause):
    (tmp_path / "z.txt").write_text("1 27\n")
    status, _, err = cli(f"approximate kink {options}")
    assert status == 2 and cause in err
    assert (tmp_path / "z.txt").read_text() == "1 27\n"


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("kink", reference.Kink(2)),
        ("bernoulli2", reference.BernoulliProduct(2, [1, "1/4"])),
        ("bernoulli4", reference.BernoulliProduct(4, [1, "1/4"])),
    ],
)
def test_named_functions_get_their_true_error(cli, tmp_path, name, exact):
    options = f"{name} --alpha 1 --gamma 1,1/2 --R 3 --radius 4"
    true = json.loads(cli(f"approximate {options} --N 101 -o fit.npz --json")[1])["true_l2_error"]
    fit = fast.load(tmp_path / "fit.npz")
    kept = np.array([complex(exact.coefficient(h)) for h in fit.frequencies.tolist()])
    dropped = float(exact.l2_norm()) ** 2 - np.sum(np.abs(kept) ** 2)
    by_parseval = np.sqrt(dropped + np.sum(np.abs(kept - fit.coefficients) ** 2))
    assert float(true["upper"]) == pytest.approx(by_parseval, rel=1e-6)
    study = json.loads(cli(f"study {options} --N 101,211 --json")[1])
    assert study["runs"][0]["true_l2_error"] == true


def test_compare_says_when_a_ratio_shows_a_failure(cli):
    out = cli("compare --alpha 1 --gamma 1 --N 101 --R 3")[1]
    assert "only if its whole ratio is below 1" in out


def test_a_search_is_within_the_limits_up_to_the_largest_N():
    space = reference.Space(1, [1])
    assert is_within_limits(space, 2**20, 400_000) and is_within_limits(space, 2**24, 80_000)
    assert not is_within_limits(space, 2**20 + 7, 400_000)
