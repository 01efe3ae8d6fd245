"""How often the default search refutes a bound that fails by 3% somewhere in its ranges.

Each bound of inequalities.py is tightened to 97% of the largest ratio that is known for it.
`--calibrate` finds those ratios by a far longer search, and stores them in largest_ratios.json.
Give the ids of some problems to run only those.
"""

import json
import statistics
import sys
import time
from dataclasses import replace
from fractions import Fraction
from multiprocessing import Pool
from pathlib import Path
from unittest.mock import patch

from inequalities import FIRST, SECOND
from unit import unit_seconds

from medianlattice.verify.engine import counterexamples
from medianlattice.verify.engine.claim import Variant
from medianlattice.verify.engine.counterexamples import search
from medianlattice.verify.report.text import case_text

RATIOS = Path(__file__).with_name("largest_ratios.json")
PROBLEMS = {problem.id: problem for problem in FIRST + SECOND}
TIGHTENING = Fraction(97, 100)
SEEDS = range(5)
LONG_SEARCH, LONG_SEED = 10_000, 1000  # so many random cases, and as many steps of climbing


def calibrated(id: str) -> tuple[str, dict]:
    """Return the largest ratio of a long search, with its case."""
    found = search(replace(PROBLEMS[id], examples=LONG_SEARCH, is_budgeted=True), seed=LONG_SEED)
    assert found.tightest and not found.found, f"{id} must be true"
    return id, {"ratio": found.ratio, "case": case_text(found.tightest)[:300]}


def trial(id: str, seed: int) -> tuple[bool, float, bool]:
    """Return whether the search refutes it, its seconds, and whether it does so with no climb."""
    scale = TIGHTENING * Fraction(json.loads(RATIOS.read_text("utf-8"))[id]["ratio"])
    near_miss = replace(PROBLEMS[id], variant=Variant("", scale)).falsified()
    start = time.process_time()
    found = search(near_miss, seed=seed).found
    seconds = time.process_time() - start
    with patch.object(counterexamples, "STEPS_PER_EXAMPLE", 0):
        return bool(found), seconds, bool(search(near_miss, shrink=False, seed=seed).found)


def measure(ids: list[str]) -> None:
    unit_seconds()
    for half in ("first", "second"):
        results = []
        for id in (id for id in ids if id.startswith(half)):
            with Pool() as pool:
                results += (own := pool.starmap(trial, [(id, seed) for seed in SEEDS]))
            refuted, seconds, unaided = zip(*own)
            print(f"{id:22}{sum(refuted)} ({sum(unaided)} with no climb), {max(seconds):.1f} s")
        if results:
            refuted, seconds, unaided = zip(*results)
            print(
                f"{half} set: {sum(refuted)} of {len(results)} refuted, {sum(unaided)} with no "
                f"climb; median {statistics.median(seconds):.1f} s, longest {max(seconds):.1f} s"
            )


def main(arguments: list[str]) -> None:
    ids = [word for word in arguments if word in PROBLEMS] or list(PROBLEMS)
    if "--calibrate" not in arguments:
        measure(ids)
        return
    known = json.loads(RATIOS.read_text("utf-8")) if RATIOS.exists() else {}
    with Pool() as pool:
        for id, largest in pool.imap(calibrated, ids):
            known[id] = largest
            RATIOS.write_text(json.dumps(known, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
