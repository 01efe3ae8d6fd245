"""The tests' power: change our own source in one place at a time, and see whether a test fails.

`python benchmarks/source_mutants.py checker|formulas [FILE ...]` exits 1 if a mutant survives and
is not listed in harmless_in_<target>.toml, or if a listed one is caught or no longer exists.

The run uses a copy of the tree. Each test first runs alone, so that no cache hides which statements
it reaches. The tests are then collected once, and each mutant is patched into a fork of that
process. A survivor whose statement also ran during imports is imported afresh and meets every test.
"""

import argparse
import ast
import builtins
import contextlib
import copy
import gc
import importlib
import importlib.machinery
import importlib.util
import json
import math
import os
import pickle
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import hypothesis.strategies
import pytest

ROOT = Path(__file__).resolve().parents[1]
TARGETS = {  # the source, and its tests
    "checker": (
        "verify/certificates/checker.py",
        [
            "tests/verify/certificates/test_checker*.py",
            "tests/verify/certificates/test_weighting.py",
        ],
    ),
    "formulas": ("reference/formulas/*.py", ["tests/reference/formulas/test_formula*.py"]),
}
LIBRARIES = ("flint", "mpmath", "numpy", "scipy.fft", "scipy.special", "sympy")  # shared by forks

SMALL = 4  # larger integers in functions are mostly precisions and sizes
CONTEXT = 12  # characters on each side of the change in a mutant's name
SLOWDOWN = 5  # a test that takes this many times its usual processor time has timed out
GRACE = 2  # seconds on top of that, since the time of a short test varies
IMPORT_SECONDS = 60  # of processor time, for importing a mutant and collecting the tests
STALL_SECONDS = 1800  # on the clock, for a mutant that waits for ever and so uses no processor
MEMORY = 4 << 30  # bytes; a mutant that wants more fails with MemoryError
QUICK_SECONDS = 0.3  # --quick leaves out the tests that take longer
NEARBY = 20  # a catch in the same function promises this much more than one elsewhere

SURVIVED, FAILED, TIMED_OUT = "survived", "caught by a failing test", "caught by a time-out"


# ---------------------------------------------------------------------------------------------
# Mutants

ARITHMETIC = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult},
    **{ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv, ast.Pow: ast.Mult},
    **{ast.LShift: ast.RShift, ast.RShift: ast.LShift},
    **{ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.BitXor: ast.BitAnd},
}
COMPARISONS = {  # the other boundary, and the negation
    **{ast.Lt: [ast.LtE, ast.GtE], ast.LtE: [ast.Lt, ast.Gt]},
    **{ast.Gt: [ast.GtE, ast.LtE], ast.GtE: [ast.Gt, ast.Lt]},
    **{ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.Is: [ast.IsNot], ast.IsNot: [ast.Is]},
    **{ast.In: [ast.NotIn], ast.NotIn: [ast.In]},
}
PAIRS = "low/high lows/highs floor/ceil min/max any/all real/imag upper/lower"
OPPOSITES = {a: b for pair in PAIRS.split() for a, b in (pair.split("/"), pair.split("/")[::-1])}
GUARDS = ("require", "confirm")  # their second argument is a message
COUNTER = "spend"  # its argument is an estimate of work


class Place(NamedTuple):
    """Where a node hangs in its tree."""

    parent: ast.AST
    field: str
    position: int | None

    @contextlib.contextmanager
    def holding(self, node: ast.AST) -> Iterator[None]:
        old = getattr(self.parent, self.field)
        i = self.position
        setattr(self.parent, self.field, node if i is None else [*old[:i], node, *old[i + 1 :]])
        try:
            yield
        finally:
            setattr(self.parent, self.field, old)


class Mutant(NamedTuple):
    name: str  # the file, the function and the changed place, with the change in «»
    file: str
    statement: tuple[str, int, int]
    tree: ast.Module
    place: Place
    replacement: ast.AST

    @property
    def function(self) -> str:
        return self.name.split(":")[0]

    def code(self) -> CodeType:
        with self.place.holding(self.replacement):
            return compiled(self.tree, self.file)


def compiled(tree: ast.Module, file: str) -> CodeType:
    return compile(tree, os.path.abspath(file), "exec", dont_inherit=True)


def altered(node: ast.AST, **fields: Any) -> ast.AST:
    result = copy.copy(node)
    vars(result).update(fields)
    return result


def is_sum(node: ast.AST) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def is_one(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and node.value == 1


def is_text(node: ast.AST) -> bool:
    if isinstance(node, ast.BinOp):
        return is_text(node.left) or is_text(node.right)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def replacements(node: ast.AST, names: set[str]) -> Iterator[ast.AST]:
    """What may stand in for this node. `names` are those that its function knows."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
            yield altered(node, op=ARITHMETIC[type(op)]())
            if is_sum(node) and not is_one(right):  # 1 → 0 drops that term already
                yield left
            if isinstance(op, ast.Add) and not is_sum(left) and not is_one(left):
                yield right
        case ast.AugAssign(op=op) if type(op) in ARITHMETIC:
            yield altered(node, op=ARITHMETIC[type(op)]())
            yield ast.copy_location(ast.Pass(), node)
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                for other in COMPARISONS[type(op)]:
                    yield altered(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.BoolOp(op, values):
            yield altered(node, op=ast.Or() if isinstance(op, ast.And) else ast.And())
            for i in range(len(values)):
                rest = values[:i] + values[i + 1 :]
                yield altered(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.UnaryOp(ast.Not() | ast.USub() | ast.Invert(), operand):
            yield operand
        case ast.Constant(value) if type(value) is int and value <= SMALL:
            yield from (altered(node, value=value + step) for step in (1, -1))
        case ast.Constant(str(key)) if key in OPPOSITES:
            yield altered(node, value=OPPOSITES[key])
        case ast.Call(ast.Name("abs"), [inner]) | ast.Call(ast.Attribute(inner, "conjugate"), []):
            yield inner
        case ast.Name(name, ast.Load()) if OPPOSITES.get(name) in names:
            yield altered(node, id=OPPOSITES[name])
        case ast.Attribute(_, name, ast.Load()) if name in OPPOSITES:
            yield altered(node, attr=OPPOSITES[name])
        case ast.Raise() | ast.Expr(ast.Call()):
            yield ast.copy_location(ast.Pass(), node)


def children(node: ast.AST) -> Iterator[tuple[Place, ast.AST]]:
    """The parts of a node, without messages, estimates of work, annotations and signatures."""
    called = getattr(node.func, "id", None) if isinstance(node, ast.Call) else None
    if isinstance(node, ast.Raise | ast.JoinedStr) or called == COUNTER:
        return
    guard = called in GUARDS
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "decorator_list", "pattern"):
            continue
        for i, child in enumerate(value) if isinstance(value, list) else [(None, value)]:
            message = (guard and i) or (isinstance(child, ast.BinOp) and is_text(child))
            if isinstance(child, ast.AST) and not isinstance(child, ast.arguments) and not message:
                yield Place(node, field, i), child


def difference(old: str, new: str) -> str:
    """The words that differ, amid a little of their line."""
    a, b = (re.findall(r"\w+|[<>=!]=|\*\*|//|<<|>>|\W", text) for text in (old, new))
    start = len(os.path.commonprefix([a, b]))
    end = len(os.path.commonprefix([a[start:][::-1], b[start:][::-1]]))
    before, after = "".join(a[:start]), "".join(a[len(a) - end :])
    was, now = ("".join(words[start : len(words) - end])[: 5 * CONTEXT] for words in (a, b))
    before, after = before.split("\n")[-1][-CONTEXT:].lstrip(), after.split("\n")[0][:CONTEXT]
    return f"{before}«{was} → {now}»{after}".rstrip()


def mutants(file: str) -> list[Mutant]:
    tree, found, seen = ast.parse(Path(file).read_text("utf-8")), [], Counter()

    def visit(parent: ast.AST, scope: str, statement: Any, names: set[str]) -> None:
        if isinstance(parent, ast.FunctionDef | ast.ClassDef):
            scope = f"{scope}.{parent.name}"
        if isinstance(parent, ast.FunctionDef | ast.Lambda):
            used = {node.id for node in ast.walk(parent) if isinstance(node, ast.Name)}
            names = names | used | set(dir(builtins))
        for place, node in children(parent):
            owner = node if isinstance(node, ast.stmt) else statement
            for new in replacements(node, names) if names else ():  # no names: not in a function
                old_text = ast.unparse(owner)
                with place.holding(new):
                    new_text = ast.unparse(new if node is owner else owner)
                name = f"{scope}: {difference(old_text, new_text)}"
                seen[name] += 1
                name += f" #{seen[name]}" * (seen[name] > 1)
                key = file, owner.lineno, owner.col_offset
                found.append(Mutant(name, file, key, tree, place, new))
            visit(node, scope, owner, names)

    visit(tree, Path(file).stem, None, set())
    return found


def mutants_of(target: str) -> list[Mutant]:
    sources, _ = TARGETS[target]
    return [mutant for path in sorted(Path().glob(sources)) for mutant in mutants(str(path))]


def with_probes(file: str, statements: set[tuple[str, int, int]]) -> CodeType:
    """The file, with a call of `reached` before each of these statements."""

    class Probes(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            self.generic_visit(node)
            if isinstance(node, ast.stmt) and (file, node.lineno, node.col_offset) in statements:
                return [*ast.parse(f"reached({file, node.lineno, node.col_offset})").body, node]
            return node

    return compiled(Probes().visit(ast.parse(Path(file).read_text("utf-8"))), file)


# ---------------------------------------------------------------------------------------------
# Processes


def in_forks(work: Callable[[Any], Any], inputs: Iterable, jobs: int) -> Iterator[tuple[Any, Any]]:
    """Each input with its result, or with FAILED or TIMED_OUT if its process gave none."""
    running = {}

    def finished() -> tuple[Any, Any]:
        child, status = os.wait()
        given, stream = running.pop(child)
        with stream:
            stream.seek(0)
            if status == 0:
                return given, pickle.load(stream)
        late = -os.waitstatus_to_exitcode(status) in (signal.SIGPROF, signal.SIGALRM)
        return given, TIMED_OUT if late else FAILED

    for given in inputs:
        stream = tempfile.TemporaryFile()  # noqa: SIM115
        if child := os.fork():
            running[child] = given, stream
        else:
            try:
                pickle.dump(work(given), stream)
                stream.flush()
                os._exit(0)
            except Exception:
                traceback.print_exc(file=sys.__stderr__)
            finally:
                os._exit(1)
        if len(running) == jobs:
            yield finished()
    while running:
        yield finished()


def in_fork(work: Callable[[], Any]) -> Any:
    return next(in_forks(lambda _: work(), [None], 1))[1]


def limit(seconds: float) -> None:
    """End this process after so much more processor time."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.alarm(STALL_SECONDS)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


def say(*words: object) -> None:
    print(*words, file=sys.__stdout__, flush=True)


class Importer:
    """Imports medianlattice from the current folder, with this code in place of some files."""

    def __init__(self, codes: dict[str, CodeType]) -> None:
        self.codes = {os.path.abspath(file): code for file, code in codes.items()}
        project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))
        self.folders = project["tool"]["setuptools"]["package-dir"]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name in self.folders and (first := Path(self.folders[name], "__init__.py")).exists():
            spec = importlib.util.spec_from_file_location(name, first.absolute())
        elif name.startswith("medianlattice."):
            spec = importlib.machinery.PathFinder.find_spec(name, path)
        else:
            return None
        if spec and spec.origin in self.codes:
            spec.loader.get_code = lambda name: self.codes[spec.origin]  # type: ignore
        return spec


Tests = dict[str, pytest.Item]


def with_tests(files: list[str], codes: dict[str, CodeType], work: Callable[[Tests], Any]) -> Any:
    """The result of `work` on the collected tests, or FAILED. Call it once in a process."""
    results = []

    @hypothesis.given(hypothesis.strategies.integers())
    def warm_up(n: int) -> None:
        """On its first run, Hypothesis reads all our modules."""

    class Plugin:
        def pytest_sessionstart(self) -> None:
            phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]  # no shrinking
            hypothesis.settings.register_profile("mutants", hypothesis.settings(phases=phases))
            hypothesis.settings.load_profile("mutants")

        def pytest_runtestloop(self, session: pytest.Session) -> bool:
            if not session.testsfailed:
                for file in codes:  # a module that is imported on demand could not be patched
                    importlib.import_module(".".join(["medianlattice", *Path(file[:-3]).parts]))
                warm_up()  # type: ignore
                gc.collect()
                results.append(work({item.nodeid: item for item in session.items}))
            return True

    sys.meta_path.insert(0, Importer(codes))
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    options = ["--tb=no", "--assert=plain", "--capture=sys", "-p", "no:cacheprovider"]
    with open(os.devnull, "w") as sys.stdout:
        pytest.main([*options, *files], [Plugin()])
    return results[0] if results else FAILED


def passes(test: pytest.Item, following: pytest.Item | None = None) -> bool:
    test.ihook.pytest_runtest_protocol(item=test, nextitem=following)
    return not test.session.testsfailed


def parts(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from parts(constant)


def patch(mutant: Mutant, functions: list[FunctionType]) -> bool:
    """Give the living functions of its file the mutant's code, and say whether that worked."""

    def key(code: CodeType) -> tuple[str, int]:
        return code.co_qualname, code.co_firstlineno

    new, changed = list(parts(mutant.code())), False
    for function in functions:
        old = function.__code__
        if old.co_filename == new[0].co_filename:
            twins = [code for code in new if key(code) == key(old)]
            if old in twins:
                continue
            if len(twins) != 1 or twins[0].co_freevars != old.co_freevars:
                return False
            function.__code__, changed = twins[0], True
    return changed


# ---------------------------------------------------------------------------------------------
# Judging


class Outcome(NamedTuple):
    verdict: str
    test: str = ""  # the one that failed


class Trial:
    """The tests of one target: how long each takes, what it reaches, and what it has caught."""

    def __init__(self, files: list[str], jobs: int, earlier: dict[str, Outcome]) -> None:
        self.files, self.jobs, self.earlier = files, jobs, earlier
        self.seconds: dict[str, float] = {}
        self.reach: dict[str, set] = {}
        self.reached_by_imports: set = set()
        self.catches: Counter = Counter()

    def measure(self, found: list[Mutant], longest: float) -> None:
        reached: set = set()

        def alone(test: pytest.Item) -> Any:
            reached.clear()
            start = time.process_time()
            return (time.process_time() - start, reached) if passes(test) else FAILED

        def each(tests: Tests) -> tuple[set, dict]:
            return reached, dict(in_forks(lambda name: alone(tests[name]), tests, self.jobs))

        def probed() -> Any:
            builtins.reached = reached.add  # type: ignore
            statements = {mutant.statement for mutant in found}
            codes = {file: with_probes(file, statements) for file in {m.file for m in found}}
            return with_tests(self.files, codes, each)

        if (result := in_fork(probed)) == FAILED:
            raise SystemExit("the tests cannot be collected; pytest will say why")
        self.reached_by_imports, results = result
        for name, measured in results.items():
            if measured == FAILED:
                raise SystemExit(f"{name} fails as it is, so catching mutants would show nothing")
            if measured[0] <= longest:
                self.seconds[name], self.reach[name] = measured

    def run(self, mutant: Mutant, tests: Tests, names: Iterable[str]) -> Outcome:
        """Try the most promising tests first, and stop at a failure."""
        last_catcher = self.earlier.get(mutant.name, Outcome(SURVIVED)).test

        def cost(name: str) -> float:
            promise = 1 + self.catches[name] ** 0.5 + NEARBY * self.catches[name, mutant.function]
            return 0 if name == last_catcher else self.seconds[name] / promise

        order = [tests[name] for name in sorted(names, key=cost)]
        for test, following in zip(order, [*order[1:], None]):
            limit(GRACE + SLOWDOWN * self.seconds[test.nodeid])
            if not passes(test, following):
                return Outcome(FAILED, test.nodeid)
        return Outcome(SURVIVED)

    def imported(self, mutant: Mutant) -> Any:
        limit(IMPORT_SECONDS)
        codes = {mutant.file: mutant.code()}
        return with_tests(self.files, codes, lambda tests: self.run(mutant, tests, self.seconds))

    def patched(self, mutant: Mutant, tests: Tests, functions: list[FunctionType]) -> Any:
        """The outcome, or None if only a fresh import can tell."""
        if not patch(mutant, functions):
            return None
        covering = [name for name, reach in self.reach.items() if mutant.statement in reach]
        outcome = self.run(mutant, tests, covering)
        unsure = outcome.verdict == SURVIVED and mutant.statement in self.reached_by_imports
        return None if unsure else outcome

    def outcomes(self, found: list[Mutant], note: Callable[[Mutant, Outcome], None]) -> dict:
        def each(judge: Callable[[Mutant], Any], chosen: list[Mutant]) -> dict[str, Outcome]:
            outcomes = {}
            for mutant, result in in_forks(judge, chosen, self.jobs):
                if result:
                    outcome = Outcome(result) if isinstance(result, str) else result
                    self.catches.update([outcome.test, (outcome.test, mutant.function)])
                    outcomes[mutant.name] = outcome
                    note(mutant, outcome)
            return outcomes

        def by_patching(tests: Tests) -> Any:
            paths = set(map(os.path.abspath, codes))
            functions = [f for f in gc.get_objects() if type(f) is FunctionType]
            functions = [f for f in functions if f.__code__.co_filename in paths]
            gc.freeze()  # or each fork's collector copies the whole heap
            control = in_fork(lambda: self.run(found[0], tests, self.reach))  # nothing is patched
            if control != Outcome(SURVIVED):
                say("the unchanged code does not pass:", control)
                return FAILED
            return each(lambda mutant: self.patched(mutant, tests, functions), found)

        codes = {
            file: compiled(tree, file) for file, tree in {m.file: m.tree for m in found}.items()
        }
        if (outcomes := in_fork(lambda: with_tests(self.files, codes, by_patching))) == FAILED:
            raise SystemExit("no mutant was judged")
        return outcomes | each(self.imported, [m for m in found if m.name not in outcomes])


def harmless(target: str) -> dict[str, str]:
    """The kind of each listed mutant. The file has a table for each kind, with reasons as keys."""
    path = Path(f"benchmarks/harmless_in_{target}.toml")
    kinds = tomllib.loads(path.read_text("utf-8")) if path.exists() else {}
    return {name: kind for kind in kinds for names in kinds[kind].values() for name in names}


def judge(options: argparse.Namespace) -> int:
    started, listed = time.monotonic(), harmless(options.target)
    memory = ROOT / ".pytest_cache" / f"mutants_of_{options.target}.json"

    def remembered() -> dict[str, Outcome]:
        stored = json.loads(memory.read_text("utf-8")) if memory.exists() else {}
        return {name: Outcome(*outcome) for name, outcome in stored.items()}

    def note(mutant: Mutant, outcome: Outcome) -> None:
        if outcome.verdict == SURVIVED and mutant.name not in listed:
            say(f"SURVIVED, line {mutant.statement[1]}:", mutant.name)
        elif outcome.verdict != SURVIVED and mutant.name in listed:
            say("CAUGHT, but listed:", mutant.name, "by", outcome.test or "a time-out or a crash")

    found, (_, tests) = mutants_of(options.target), TARGETS[options.target]
    gone = sorted(listed.keys() - {mutant.name for mutant in found})
    for name in gone:
        say("GONE, but listed:", name)
    earlier, wanted = remembered(), {Path(file).stem for file in options.files}
    open_ones = {m.name for m in found if earlier.get(m.name, [SURVIVED])[0] == SURVIVED}
    found = [
        mutant
        for mutant in found
        if (not wanted or Path(mutant.file).stem in wanted)
        and re.search(options.only, mutant.name)
        and (not options.survivors or mutant.name in open_ones - listed.keys())
    ]
    say(len(found), "mutants")
    if options.list:
        say("\n".join(mutant.name for mutant in found))
        return int(bool(gone))
    if not found:
        return int(bool(gone) or not options.survivors)

    for library in LIBRARIES:
        importlib.import_module(library)
    files = [str(path) for pattern in tests for path in sorted(Path().glob(pattern))]
    trial = Trial(files, options.jobs, earlier)
    trial.measure(found, QUICK_SECONDS if options.quick else math.inf)
    say(f"{len(trial.seconds)} tests, which take {sum(trial.seconds.values()):.0f} s one by one")
    outcomes = trial.outcomes(found, note)
    memory.parent.mkdir(exist_ok=True)
    memory.write_text(json.dumps(remembered() | outcomes), "utf-8")

    survivors = {name for name, outcome in outcomes.items() if outcome.verdict == SURVIVED}
    tally = Counter(outcomes[name].verdict for name in outcomes.keys() - survivors)
    tally.update(f"harmless: {listed[n]}" if n in listed else "unexplained" for n in survivors)
    for verdict, count in sorted(tally.items()):
        say(f"{count:6} {verdict}")
    score, seconds = 1 - len(survivors) / len(found), time.monotonic() - started
    say(f"{score:.1%} of {len(found)} mutants were caught, in {seconds:.0f} s")
    return int(bool(gone) or survivors != listed.keys() & outcomes.keys())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("files", nargs="*", metavar="FILE", help="only these files of the target")
    parser.add_argument("--only", default="", metavar="REGEX", help="only mutants with such names")
    parser.add_argument(
        "--survivors", action="store_true", help="only those that are neither caught yet nor listed"
    )
    parser.add_argument("--list", action="store_true", help="print their names, and run nothing")
    parser.add_argument("--quick", action="store_true", help="leave out the slow tests")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="mutants at a time")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads reserve memory, and do not survive a fork
    with tempfile.TemporaryDirectory() as tempfile.tempdir:
        tree = Path(tempfile.tempdir, "tree")
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
        with contextlib.chdir(tree):
            return judge(options)


if __name__ == "__main__":
    sys.exit(main())
