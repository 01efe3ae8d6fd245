"""Does `verify` notice a mistake? Run `python tests/planted_mistakes.py --help`.

Each mistake is planted in a copy of the package. It must make `verify` exit 1, unless it is listed
with the reason why it is harmless. The claim named with it is tried first, only to save time.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "medianlattice"]


class Mistake(NamedTuple):
    file: str
    old: str
    new: str
    claim: str = ""
    harmless: str = ""


def in_file(file, *rows):
    return [Mistake(file, *row) for row in rows]


MISTAKES = [
    *in_file(
        "reference/bounds.py",
        ("N2.ball().log()\n\n", "arb(N2.N).log()\n\n", "lemma-4.1"),
        ("1 + (standing(N2).N - 1) /", "1 + (standing(N2).N) /", "lemma-4.1"),
        ("return 1 / H(N2)", "return 2 / H(N2)", "lemma-4.2"),
        ("(inputs.repetitions(R) + 1) // 2) / 2", "(inputs.repetitions(R)) // 2) / 2", "lemma-4.8"),
        ("_failure(N2, R, 8, size)", "_failure(N2, R, 4, size)", "lemma-4.8"),
        ("space.w(max(space.gamma)).sqrt()", "space.w(max(space.gamma))", "lemma-4.5"),
        ("space.w(max(space.gamma)).sqrt()", "space.w(space.gamma[0]).sqrt()", "lemma-4.5"),
        ("(total_mass(space, q) - 1)", "total_mass(space, q)", "lemma-4.5/repaired"),
        ("(R if sharpened else 2 * R) + 1", "(R if sharpened else R) + 1", "theorem-4.6"),
        ("max(0, m + 2 * d - n)", "max(0, m + d - n)", "lemma-4.7/repaired"),
        ("Fraction(2 + m, 2) ** space.d", "Fraction(1 + m) ** space.d", "lemma-4.7"),
        ("2 ** (2 * d + 1)", "2 ** (2 * d)", "theorem-4.9/repaired"),
        (
            "standing(N2).ball(), -N2.space.alpha)",
            "standing(N2).ball(), -N2.space.alpha - Fraction(1, 2))",
            "theorem-4.9/repaired",
        ),
        ("(1 + R * constant).sqrt()", "(1 + constant).sqrt()", "theorem-4.9/repaired"),
        ("1 + 12 * ball(pole(", "1 + 11 * ball(pole(", "theorem-4.9/chernoff"),
        ("own.max(ball(pole(space.alpha)))", "own", "theorem-4.9/chernoff"),
        ("constant + 7", "constant + 6", "theorem-4.9/stronger"),
        ("power(linf, 1 - 2 / p)", "power(linf, 1 - 1 / p)", "certificate/bound"),
        ("return -alpha + max(", "return -alpha - max(", "theorem-1.1/exponent"),
        ("** (d - 1))", "** (d - 1) / N2.ball())", "theorem-4.9/constant"),
        ("series = 2 * ball(", "series = 3 * ball(", "formula/symbolic"),
    ),
    *in_file(
        "reference/radius.py",
        ("(self.N - 1) / _divisor", "self.N / _divisor", "lemma-4.1"),
        ("ball(1 / tau).exp()", "ball(tau).exp()", "lemma-4.1"),
        ("(1 + 2 * space.w(g) * growth)", "(1 + 2 * ball(g) * growth)", "lemma-4.1"),
    ),
    *in_file(
        "reference/algorithm.py",
        ("ordered[len(ordered) // 2]", "ordered[len(ordered) // 2 - 1]", "lemma-4.4"),
        ("wave(-dot(h, offsets))", "wave(dot(h, offsets))", "theorem-4.6"),
    ),
    *in_file(
        "reference/symbolic.py",
        ("size / 2 * (8 / H)", "size / 2 * (4 / H)", "formula/symbolic"),
    ),
    *in_file(
        "reference/formulas/sums.py",
        (
            "energies / ball(gamma[j - 1])",
            "energies * ball(gamma[j - 1])",
            "formula/guarantee",
        ),
    ),
    *in_file(
        "fast/stages.py",
        ("waves(np.rint(angle) - angle)", "waves(angle)", "fast/approximate"),
    ),
    *in_file(
        "verify/certificates/worst_case.py",
        ("arb(R * t.max()) / one + truncation", "arb(R * t.max()) / one", "certificate/bound"),
        ("/ one).sqrt() + tail.sqrt()", "/ one).sqrt()", "certificate/bound"),
        ("arb(R * t.max())", "arb(0)", "certificate/bound"),
        ("cosine_lower=truncation.sqrt()", "cosine_lower=2 * truncation.sqrt()", "theorem-4.6"),
    ),
    *in_file(
        "verify/engine/claim.py",
        ("if left <= right:", "if right >= 0:", "lemma-4.7"),
        ("return bool(left == right)", "return bool(left != right)", "dual-lattice/"),
    ),
    *in_file(
        "verify/claims/lemma_4_7.py",
        ("max(map(len, ref.fibers(", "min(map(len, ref.fibers(", "lemma-4.7/"),
        ('_case(["1"], 101, [1], 1024', '_case(["1"], 7, [1], 1024', "lemma-4.7"),
    ),
    *in_file(
        "verify/experiments/draws.py",
        ("if upper <= limit else", "if upper >= limit else", "theorem-4.6"),
        (
            "shifts=number % 2 == 1",
            "shifts=False",
            "",
            "the certificate covers all shifts, so every draw is still confirmed for them",
        ),
    ),
    *in_file(
        "reference/bounds.py",
        ("sqrt() / 12 * power(n", "sqrt() / 6 * power(n", "remark-1.2"),
        ("return (2 / sum(costs", "return (4 / sum(costs", "floor/one-lattice"),
        ("size * math.comb(R, k) * (lam", "size * (lam", "promise/bound"),
        ("T / (N - 1) + multiples_mass(space, N)\n", "T / (N - 1)\n", "promise/bound"),
    ),
    *in_file(
        "verify/certificates/floors.py",
        ("if size is None else size\n", "if size is None else size + 9\n", "floor/any-method"),
    ),
    *in_file(
        "verify/proofs/medians.py",
        (
            "squared <= 2 * m * m, squared",
            "2 * squared <= 3 * m * m, squared",
            "theorem-4.9/complex-median",
        ),
    ),
    *in_file(
        "verify/coq/Definitions.v",
        ("(8 / H) ^+ uphalf n", "(4 / H) ^+ uphalf n", "lemma-4.8"),
    ),
]


def status(mistake):
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "medianlattice")
        for name in ("reference", "fast", "verify", "commands"):
            shutil.copytree(ROOT / name, package / name, ignore=shutil.ignore_patterns("*.pyc"))
        shutil.copytree(ROOT / "commands/toplevel", package, dirs_exist_ok=True)
        target = package / mistake.file
        target.write_text(target.read_text("utf-8").replace(mistake.old, mistake.new), "utf-8")
        options = {"cwd": scratch, "env": os.environ | {"PYTHONPATH": scratch}}
        for claims in ([mistake.claim], []) if mistake.claim else ([],):
            ran = subprocess.run([*COMMAND, "verify", *claims], capture_output=True, **options)
            if ran.returncode:
                return "a crash" if b"Traceback" in ran.stderr else ran.returncode
        return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="only the mistakes that mention it")
    parser.add_argument("--sample", type=int, help="only so many of them")
    parser.add_argument("--seed", default="0", help="any text, which chooses the sample")
    options = parser.parse_args()
    chosen = [mistake for mistake in MISTAKES if options.word in " ".join(mistake)]
    if options.sample:
        chosen = random.Random(options.seed).sample(chosen, min(options.sample, len(chosen)))
    wrong = 0
    for mistake in chosen:
        found = status(mistake)
        wrong += found != (0 if mistake.harmless else 1)
        outcome = {0: "harmless" if mistake.harmless else "MISSED", 1: "noticed"}.get(found, found)
        print(f"{outcome:9}{mistake.file}: {mistake.new.strip()}  {mistake.harmless}", flush=True)
    print(f"{len(chosen)} mistakes planted, {wrong} with an outcome other than the listed one")
    return int(wrong > 0 or not chosen)


if __name__ == "__main__":
    sys.exit(main())
