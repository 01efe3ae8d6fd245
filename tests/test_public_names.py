"""Every public name, with its import path. A released name must stay in these lists for good."""

import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXPORTED = {  # each is the whole `__all__` of its module
    "medianlattice.reference": """
        Approximation BernoulliProduct DefaultRadius Formula Gaussian InputError Kink LimitError
        Space TrigPolynomial Undecided alias_free alias_probabilities approximate
        approximate_exactly ball bounds contains count default_radius dual_basis dual_sum
        dual_sum_ball estimate fibers figure_of_merit in_dual index_set lattice_points level
        median shortest_dual tail_mass to_mpf
    """,
    "medianlattice.reference.bounds": """
        alias_probability dyadic_ceiling epsilon_1 epsilon_2 fiber_bound fiber_bound_repaired
        fiber_branches interpolated l2_bound l2_bound_chernoff l2_bound_repaired l2_bound_stronger
        lattice_floor linf_bound promise rate sampling_floor size_bound tail_bound
        tail_bound_repaired weight_product
    """,
    "medianlattice.reference.symbolic": """
        N2 H N P R alpha at d epsilon_1 epsilon_2 expanded gamma l2_bound l2_bound_chernoff
        l2_bound_repaired linf_bound q radius size size_bound tail_bound tau
    """,
    "medianlattice.fast": """
        Approximation Design Plan Promise Surrogate Survey approximate design estimate evaluate
        index_set lattice_points load median plan promise surrogate survey
    """,
    "medianlattice.verify.certificates": """
        Certificate NoMajority OutOfReach Unconfirmed best_for certify cheapest check
        fewest_samples
    """,
    "medianlattice.verify.comparison": """
        Comparison Row compare
    """,
    "medianlattice.verify.engine": """
        Sides at_most claim equal probability
    """,
    "medianlattice.verify.oracle": """
        Report assert_conforms conform conform_black_box conform_command
    """,
    "medianlattice.verify.strategies": """
        Lattice formulas lattices primes rationals spaces trig_polynomials
    """,
}
FURTHER = [
    "medianlattice:__version__",
    "medianlattice.verify.cli:main",
    "medianlattice.verify.pytest_plugin:medianlattice_conforms",
    "medianlattice.verify.pytest_plugin:medianlattice_black_box",
]
RUN_WITH_M = [
    "medianlattice.__main__",
    "medianlattice.verify.kernel.__main__",
    "medianlattice.verify.proofs.second_opinion",
    "medianlattice.verify.certificates.checker",
]


@pytest.mark.parametrize("path", EXPORTED)
def test_a_module_exports_just_the_listed_names(path):
    module, names = import_module(path), EXPORTED[path].split()
    assert sorted(module.__all__) == sorted(names)
    assert [name for name in names if not hasattr(module, name)] == []


@pytest.mark.parametrize("entry", FURTHER)
def test_a_further_name_is_there(entry):
    path, name = entry.split(":")
    assert hasattr(import_module(path), name)


@pytest.mark.parametrize("path", RUN_WITH_M)
def test_a_runnable_module_is_there(path):
    assert find_spec(path)


def test_the_reference_has_its_two_modules_as_attributes():
    reference = import_module("medianlattice.reference")
    assert reference.symbolic.N2 and reference.bounds.rate


@pytest.mark.parametrize("path", ["medianlattice.verify.cli:main", "as installed"])
def test_an_entry_point_runs_the_command(path, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    entry = project["scripts"]["medianlattice"] if path == "as installed" else path
    module, name = entry.split(":")
    code = f"import sys; from {module} import {name}; sys.exit({name}())"
    line = [sys.executable, "-c", code, "--version"]
    ran = subprocess.run(line, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert ran.stdout == f"medianlattice {import_module('medianlattice').__version__}\n"
