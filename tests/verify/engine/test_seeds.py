"""A seed decides every random choice of a search, and nothing else does."""

import json
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis.internal.conjecture import providers

from medianlattice import reference as ref
from medianlattice.verify.claims import registry
from medianlattice.verify.engine import seeds
from medianlattice.verify.engine.counterexamples import search
from medianlattice.verify.engine.seeds import seeded
from medianlattice.verify.experiments import ascent, draws

WIDE = """
from hypothesis import strategies as st
from medianlattice.verify.engine import at_most, claim

@claim("my/wide", "n is small", inputs={"n": st.integers(0, 10**6)}, examples=300)
def wide(n):
    print(n)
    return at_most(0, 1)
"""


def report(cli, line):
    status, out, _ = cli(f"verify --json {line}")
    assert status == 0
    return json.loads(out)


def test_a_seed_draws_other_lattices(monkeypatch):
    monkeypatch.setattr(draws, "SETTINGS", [("1", (100, 200), 3, 1000)])
    ratios = [search(registry()["theorem-4.9"], seed=seed).ratio for seed in (0, 1, 2, 0)]
    assert len(set(ratios)) == 3 and ratios[0] == ratios[3]


def test_a_seed_repeats_its_report_and_another_changes_it(cli):
    id = "lemma-4.1/count"
    default, first = report(cli, id), report(cli, f"{id} --seed 1")
    assert (default["seed"], first["seed"]) == (0, 1)
    assert default["claims"] != first["claims"]
    assert report(cli, f"{id} --seed 1") == first
    assert report(cli, f"{id} --seed 0") == default


def test_the_checks_own_draws_follow_the_seed(monkeypatch):
    def first_numbers(seed):
        drawn.clear()
        with seeded(seed):
            registry()["lemma-4.2"].check(Fraction(1), [Fraction(1, 16)] * 3, 1009, Fraction(1))
            ascent.ascend(space, 13, [[1, 5]], Fraction(2))
            registry()["fast/estimate-direct"].check(12, [1, 5], [[1, 0]], None, 3, True)
        return list(drawn)

    def watched(seed):
        drawn.append(generator(seed).random())
        return generator(seed)

    space, drawn, generator = ref.Space(1, [1, 1]), [], np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", watched)
    assert len({*first_numbers(0), *first_numbers(1)}) == 6
    assert first_numbers(1) == first_numbers(1)


def test_imported_modules_do_not_change_the_cases(tmp_path):
    def cases(prelude):
        (tmp_path / "wide.py").write_text(prelude + WIDE)
        line = [sys.executable, "-m", "medianlattice", "verify", "--claims", "wide.py"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, check=True).stderr.split()

    (tmp_path / "literals.py").write_text(f"NUMBERS = {list(range(777_000, 777_400))}")
    plain = cases("")
    assert len(set(plain)) > 250
    assert cases("import literals") == plain


def test_every_report_names_its_seed(cli, tmp_path):
    _, out, _ = cli("verify lemma-4.1/count --seed 12345 --html page.html")
    assert "the seed 12345" in out
    assert "the seed 12345" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("seed", ["-1", "x", "1.5", 2**128])
def test_a_bad_seed(cli, seed):
    status, _, err = cli(f"verify lemma-4.1/count --seed {seed}")
    assert status == 2 and "seed" in err


@pytest.mark.parametrize("name", ["_get_local_constants", "Constants", "CONSTANTS_CACHE", "module"])
def test_the_search_survives_a_change_of_hypothesis_private_names(monkeypatch, name):
    if name == "module":
        monkeypatch.setattr(seeds, "PROVIDERS", "hypothesis.moved")
    else:
        kept = {key: value for key, value in vars(providers).items() if key != name}
        monkeypatch.setattr(seeds, "import_module", lambda _: SimpleNamespace(**kept))
    with pytest.warns(UserWarning, match="a seed may give other cases"):
        assert search(registry()["lemma-4.1/count"]).nontrivial > 0
