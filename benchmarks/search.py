"""The results of the search for lattices, for several seeds.

`python benchmarks/search.py --save FILE` stores the results. With `--against FILE`, the script also
prints each result over the stored one, which shows what a change to the search costs or gains.
"""

import argparse
import json
import statistics
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from medianlattice.reference import Space
from medianlattice.verify.certificates import best_for, cheapest


class Case(NamedTuple):
    alpha: str
    gamma: str
    d: int
    goal: int | str  # a budget, or a target as text
    R: int | None = None
    norm: str = "l2"


CASES = [
    Case("2", "j^-3", 6, "0.005"),
    Case("2", "j^-3", 6, "0.001"),
    Case("1", "1/j", 2, "0.025"),
    Case("3/4", "j^-2", 3, "0.15"),
    Case("1", "j^-2", 5, 3000),
    Case("3", "1/2", 3, 2000),
    Case("0.6", "j^-3", 4, 3000),
    Case("2", "j^-3", 3, "0.005", R=3),
    Case("1", "j^-2", 4, 5000, R=5),
    Case("2", "j^-3", 3, 20_000, R=11),
    Case("1", "1/4, 1/16", 2, 55_000),
    Case("2", "j^-3", 4, "0.08", norm="linf"),
    Case("3/2", "j^-2", 3, "0.3", R=3, norm="linf"),
    Case("3/2", "j^-2", 3, 3000, norm="linf"),
]


def searched(case: Case, seed: int) -> dict[str, Any]:
    """Return the error for a budget or the evaluations for a target, with R and the seconds."""
    space, start = Space(case.alpha, case.gamma, d=case.d), time.process_time()
    if isinstance(case.goal, int):
        made = best_for(space, case.goal, R=case.R, norm=case.norm, rng=seed)
        result = float(made[case.norm]["upper"])
    else:
        made = cheapest(space, case.goal, R=case.R, norm=case.norm, rng=seed)
        result = made["N"] * len(made["z"])
    return {"result": result, "R": len(made["z"]), "seconds": time.process_time() - start}


def mean(runs: list[dict[str, Any]], key: str) -> float:
    return statistics.geometric_mean(run[key] for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="how many, from 0 on")
    parser.add_argument("--save", type=Path)
    parser.add_argument("--against", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    stored = json.loads(options.against.read_text()) if options.against else None
    results = {}
    for case in CASES:
        runs = results[str(case)] = [searched(case, seed) for seed in range(options.seeds)]
        line = (
            f"{case}: {mean(runs, 'result'):.4g}, R = {runs[0]['R']}, {mean(runs, 'seconds'):.1f} s"
        )
        if stored:
            line += f", ratio {mean(runs, 'result') / mean(stored[str(case)], 'result'):.3f}"
        print(line, flush=True)
    if stored:
        ours = [run for runs in results.values() for run in runs]
        theirs = [run for runs in stored.values() for run in runs]
        for key in ("result", "seconds"):
            print(f"Geometric mean of the ratios, {key}: {mean(ours, key) / mean(theirs, key):.3f}")
    if options.save:
        options.save.write_text(json.dumps(results))


if __name__ == "__main__":
    main()
