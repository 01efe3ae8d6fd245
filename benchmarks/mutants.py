"""The oracle's power: mutate the example solvers mechanically, and run both modes on each mutant.

`python benchmarks/mutants.py [FILE ...]` needs Node.js. It exits 1 if a mutant passes both modes
and is not listed in equivalent_mutants.toml.
"""

import multiprocessing
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import tomllib
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from medianlattice.verify.oracle import functions, settings
from medianlattice.verify.oracle.black_box import judge_black_box
from medianlattice.verify.oracle.cases import cases
from medianlattice.verify.oracle.program import Program
from medianlattice.verify.oracle.protocol import OPS, Broken, difference

ADAPTERS = Path(__file__).parents[1] / "examples/adapters"
SECONDS, MEMORY = 90, 4 << 30  # a mutant that needs more is caught as hanging or crashing

# The algorithm's part of each file, without the code that reads and writes JSON.
PARTS = {
    "numpy_adapter.py": ("def radius", "def reply"),
    "black_box.py": ("def index_set", "def ask"),
    "adapter.js": ("const dot", "module.exports"),
    "black_box.js": ("async function solve", "(async () =>"),
}
SWAPS = {
    **{"+": ["-"], "-": ["+"], "*": ["/", "+"], "/": ["*"], "**": ["*"], "%": ["-"], "@": ["*"]},
    **{"<": ["<=", ">"], ">": [">=", "<"], "===": ["!=="], ">>": ["<<"], "or": ["and"]},
    **{"log": ["log2"], "real": ["imag"], "imag": ["real"], "cos": ["sin"], "sin": ["cos"]},
    **{
        "np.median": ["np.mean"],
        "abs": [""],
        "prod": ["fsum"],
        ".fft(": [".ifft("],
        "int": ["round"],
    },
}
TOKEN = re.compile(
    r"#.*|//.*|->|=>|\+\+|\?\?|===|>>|\*\*|np\.median|\.fft\(|\[[ijr]\]"
    r"|\bin [A-Za-z]\w*(?=[]: )\n])"
    r"|\.(?:map|reduce)\(|\d+\.?\d*j?|[A-Za-z_]\w*|\S"
)
SIZES = ("N", "R", "L", "d")


class Mutant(NamedTuple):
    file: str
    name: str  # the changed place, with the change in «»
    source: str


def replacements(token: str, after: str) -> list[str]:
    if number := re.fullmatch(r"(\d+\.?\d*)(j?)", token):
        value = float(number[1]) if "." in token else int(number[1])
        return [f"({value + step}{number[2]})" for step in (1, -1)]
    if token in SIZES and not re.match(r" ?[:=][^=]", after):  # a bound that is off by one
        return [f"({token} + 1)", f"({token} - 1)"]
    if re.fullmatch(r"\[[ijr]\]", token):  # an index
        return ["[0]", f"[{token[1]} - 1]"]
    if token.startswith("in "):  # a loop that misses an end
        return [f"{token}[1:]", f"{token}[:-1]"]
    if token in (".map(", ".reduce("):
        return [f".slice(1){token}", f".slice(0, -1){token}"]
    return SWAPS.get(token, [])


def mutants(file: str) -> Iterator[Mutant]:
    text = (ADAPTERS / file).read_text("utf-8")
    first, last = map(text.index, PARTS[file])
    for token in TOKEN.finditer(text, first, last):
        before, after = text[: token.start()], text[token.end() :]
        line = before.rsplit("\n", 1)[1].lstrip(), after.split("\n", 1)[0]
        in_signature = re.search(r"\{[\w, ]*$", before) and re.match(r"[\w, ]*\}|,", after)
        if line[0].startswith(("def ", "alpha: ")) or (token[0] in SIZES and in_signature):
            continue
        for new in replacements(token[0], after):
            source = before + new + after
            if file.endswith(".js") or compiles(source):
                yield Mutant(file, f"{line[0][-24:]}«{token[0]} → {new}»{line[1][:16]}", source)


def compiles(source: str) -> bool:
    try:
        compile(source, "mutant", "exec")
    except SyntaxError:
        return False
    return True


def passes_stages(ask: Callable[[dict], Any]) -> bool:
    try:
        for case in (case for op in OPS for case in cases(op)):
            reply = ask(case.request)
            if reply != {"unsupported": True} and difference(case, reply):
                return False
    except Broken:
        return False
    return True


def passes_whole(solve: Callable[..., Any]) -> bool:
    return judge_black_box(solve, quick=True).passed


def whole_from_stages(ops: SimpleNamespace, rng: np.random.Generator) -> Callable[..., Any]:
    def solve(f: Callable, alpha: float, gamma: list, N: int, R: int, tau: float) -> Any:
        z = rng.integers(1, N, (R, len(gamma))).tolist()
        shifts = [rng.random(len(gamma)).tolist() if r % 2 else None for r in range(R)]
        samples = [f(ops.points(N, *lattice, range(N))) for lattice in zip(z, shifts)]
        return ops.approximate(alpha, gamma, N, tau, z, shifts, samples)

    return solve


def stages_from_whole(module: dict) -> dict:
    """A whole solver has only the op `approximate`, and only without shifts."""

    def approximate(z: list, shifts: list, samples: list, **parameters: Any) -> Any:
        if any(shifts):
            raise NotImplementedError
        module["rng"], rows = SimpleNamespace(integers=lambda *_: np.array(z)), iter(samples)
        return module["solve"](lambda points: next(rows), R=len(z), **parameters)

    return {"approximate": approximate}


def python_passes(mutant: Mutant, whole: bool) -> bool:
    exec(mutant.source, module := {"__name__": "mutant"})
    module["rng"] = rng = np.random.default_rng(0)
    if whole:
        solve = module.get("solve") or whole_from_stages(SimpleNamespace(**module), rng)
        return passes_whole(lambda f, named: functions._reply(solve, "solve", {"f": f, **named}))
    ops = stages_from_whole(module) if "solve" in module else module
    return passes_stages(lambda request: functions._ask(ops.get(request["op"]), request))


def javascript_passes(mutant: Mutant, whole: bool) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("adapter.js", "black_box.js"):
            shutil.copy(ADAPTERS / name, scratch)
        Path(scratch, mutant.file).write_text(mutant.source, "utf-8")
        script = Path(scratch, "black_box.js" if whole else "adapter.js")
        program = Program(["node", "--max-old-space-size=1024", str(script)], 20, whole)
        try:
            return passes_whole(program.solve) if whole else passes_stages(program.ask)
        finally:
            program.stop()


def passes(mutant: Mutant, whole: bool) -> bool:
    """In a process of its own, since a mutant may run for ever or take all memory."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        if mutant.file.endswith(".js"):
            os._exit(not javascript_passes(mutant, whole))
        signal.alarm(SECONDS)
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        os._exit(not python_passes(mutant, whole))
    finally:
        os._exit(1)


def outcome(mutant: Mutant) -> tuple[bool, bool]:
    """Whether the stage tests catch it, and whether the black box does."""
    # The black box never calls `evaluate`, and running it in vain takes long.
    original = (ADAPTERS / mutant.file).read_text("utf-8")
    changed = len(os.path.commonprefix([original, mutant.source]))
    in_evaluate = original.find("evaluate") < changed < original.find("approximate(")
    unreached = in_evaluate and "evaluate" in original
    return not passes(mutant, False), not unreached and not passes(mutant, True)


def main(files: list[str]) -> int:
    warnings.simplefilter("ignore")
    listed = tomllib.loads(Path(__file__).with_name("equivalent_mutants.toml").read_text("utf-8"))
    for op in OPS:  # the processes share these caches
        cases(op)
    for setting in settings.RESULTS + settings.DRAWS:
        settings.frequencies(setting)
    unexplained = 0
    for file in files or PARTS:
        original = Mutant(file, "", (ADAPTERS / file).read_text("utf-8"))
        if any(outcome(original)):
            raise SystemExit(f"{file} fails as it is, so catching its mutants would show nothing")
        found, tally = list(mutants(file)), Counter()
        with multiprocessing.Pool() as pool:
            for mutant, (stages, whole) in zip(found, pool.imap(outcome, found)):
                caught = stages or whole
                equivalent = mutant.name in listed.get(file, {})
                tally.update(stages=stages, whole=whole, either=caught, equivalent=equivalent)
                unexplained += caught == equivalent
                if caught == equivalent:
                    print("CAUGHT, but listed" if caught else "SURVIVED", mutant.name, flush=True)
                elif stages != whole:
                    print("  only by", "stages" if stages else "black box", mutant.name, flush=True)
        print(f"{file}: {len(found)} mutants, {dict(tally)}", flush=True)
    return int(unexplained > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
