"""Judging a whole implementation by where it samples f and what it returns. See docs/oracle.md."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from ... import reference as ref
from ...fast.arrays import Array
from .diagnosis import Answered, diagnose
from .judge import OpReport, Report
from .protocol import Broken, Case, Json, brief, difference
from .recovery import Lattice, recover
from .uniformity import objection

Solve = Callable[["Watched", Json], Any]  # from f and the parameters to a reply; raises Broken

TOLERANCE = 2**-30  # relative to the size of f
TINY = 2.0**-24  # weights this small keep N₂ above 1 at small N
FEW_LATTICES = 10**12  # among more than this, a sound draw never repeats one
MOST_WAYS = 100_000  # of making up R; more would take far more repeats than a sound draw has


class Setting(NamedTuple):
    name: str
    alpha: float
    gamma: tuple[float, ...]
    N: int
    R: int
    tau: float
    calls: int = 1
    size: float = 1.0  # of f

    def parameters(self) -> Json:
        named = {"alpha": self.alpha, "gamma": list(self.gamma), "N": self.N}
        return named | {"R": self.R, "tau": self.tau}


# The dimension and N₂ stay small, so that a solver may search a whole box for its frequencies.
RESULTS = [
    Setting("line", 1.5, (0.375,), 53, 3, 0.75),
    Setting("plane", 1.25, (0.25, 2**-16), 101, 5, 0.75, calls=3),
    Setting("just-inside", 1.5, (0.4375,), 101, 3, 1.125),
    Setting("just-outside", 1.5, (0.4375,), 101, 3, 1.46875),
    Setting("tiny", 2.0, (0.5, 2**-24), 89, 7, 0.625, size=2**-50),
    Setting("huge", 0.75, (0.625, 2**-10), 127, 9, 0.5, size=2**60),
    Setting("many-lattices", 1.25, (0.75, TINY, TINY, TINY), 89, 33, 0.625),
    Setting("two-weights", 1.5, (0.5, 0.125), 1009, 5, 0.75),
    Setting("cross", 2.0, (1.0, 0.875, 2**-32), 2003, 3, 0.5),
    Setting("large-N", 1.0, (2**-8, 2**-8), 65537, 3, 0.096),
]
DRAWS = [
    Setting("recurrence", 1.0, (TINY,) * 6, 1009, 17, 0.15, calls=4),
    Setting("middle-N", 1.0, (TINY,) * 4, 31, 5, 0.3125, calls=100),
    Setting("many-repetitions", 1.0, (TINY,) * 4, 5, 15, 0.875, calls=200),
    Setting("many-calls", 1.0, (TINY,) * 3, 5, 3, 0.875, calls=500),
]


class Watched:
    """A real periodic function that keeps its samples. Its wide spectrum aliases on any lattice."""

    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        self.d, self.size = len(setting.gamma), setting.size
        self.waves = rng.integers(1, 10, (self.d, 4)) * rng.choice([-1, 1], (self.d, 4))
        self.phases = rng.random(4)
        self.allowance = 4 * setting.R * setting.N
        self.samples = [np.empty((0, self.d + 1))]  # rows (x, f(x))

    def __call__(self, points: Any) -> Any:
        try:
            x = np.array(points, float)
        except (TypeError, ValueError, OverflowError):
            raise Broken(f"f takes rows of {self.d} numbers, got {brief(points, 80)}") from None
        if x.shape[-1:] != (self.d,):
            raise Broken(f"f takes points of shape (n, {self.d}), got shape {x.shape}")
        if not np.isfinite(x).all():
            raise Broken("f was asked for its value at a point that is not finite")
        self.allowance -= max(1, x.size // self.d)
        if self.allowance < 0:
            raise Broken("f was asked for more than four times the R·N values that are needed")
        inner = np.sin(2 * np.pi * (x @ self.waves + self.phases)).sum(axis=-1)
        values = self.size * (0.25 + np.cos(3 * inner + 1))
        self.samples.append(np.column_stack([x.reshape(-1, self.d), np.ravel(values)]))
        return values


@cache
def _frequencies(setting: Setting) -> list[Any]:
    space = ref.Space(Fraction(setting.alpha), list(map(Fraction, setting.gamma)))
    return ref.index_set(space, ref.DefaultRadius(space, setting.N, tau=Fraction(setting.tau)))


def _cases(setting: Setting, lattices: list[Lattice], samples: Array) -> Iterator[Case]:
    """The call as a case of the op `approximate`: one for each way to make up R lattices."""
    A, z = _frequencies(setting), [list(lattice.z) for lattice in lattices]
    origins = [samples[lattice.rows[0], :-1] % 1 for lattice in lattices]
    shifts = [origin.tolist() if origin.any() else None for origin in origins]
    values = [samples[lattice.rows, -1].tolist() for lattice in lattices]
    estimates = [ref.estimate(f, v, A, shift=s, dps=15) for f, v, s in zip(values, z, shifts)]
    estimates = [list(map(complex, row)) for row in estimates]
    seen = range(len(lattices))
    for repeated in combinations_with_replacement(seen, setting.R - len(lattices)):
        used = [*seen, *repeated]
        medians = [complex(ref.median(column)) for column in zip(*(estimates[r] for r in used))]
        request = {"op": "approximate", **setting.parameters()}
        for name, rows in (("z", z), ("shifts", shifts), ("samples", values)):
            request[name] = [rows[r] for r in used]
        expected = {"frequencies": list(map(list, A))}
        expected["coefficients"] = [[c.real, c.imag] for c in medians]
        yield Case(setting.name, "", request, expected, TOLERANCE * setting.size, None)


def _sampled_lattices(setting: Setting, x: Array) -> list[Lattice]:
    """R lattices, or fewer from a solver that may have drawn one twice and sampled it once."""
    N, R = setting.N, setting.R
    lattices = recover(x, N, R)
    may_repeat = (N - 1) ** (x.shape[1] - 1) < FEW_LATTICES
    if len(lattices) == R or (may_repeat and 0 < math.comb(R - 1, len(lattices) - 1) <= MOST_WAYS):
        return lattices
    hint = ": a lattice is dropped, or one vector serves several" if len(lattices) < R else ""
    raise Broken(f"f was sampled on {len(lattices)} lattices, not on R = {R}{hint}")


class _Trial:
    """Calls the solver, and keeps the reports on its lattices, its results and its draw."""

    def __init__(self, solve: Solve) -> None:
        self.solve, self.rng = solve, np.random.default_rng(0)
        self.lattices, self.result, self.draw = (OpReport(unit="calls") for _ in range(3))
        self.answered: Answered = []

    def _fail(self, report: OpReport, setting: Setting, problem: str) -> None:
        if not report.failed:
            report.case, report.request = setting.name, setting.parameters()
            report.problem = report.diagnosis = problem
        report.failed.append(setting.name)

    def _compare(self, setting: Setting, cases: Iterator[Case], reply: Any) -> None:
        case = next(cases)
        try:
            problem = difference(case, reply)
        except Broken as error:
            return self._fail(self.result, setting, str(error))
        if problem and (fitting := next((c for c in cases if not difference(c, reply)), None)):
            case, problem = fitting, None
        if setting in RESULTS and setting.N < 10_000:
            self.answered.append((case, reply))
        if problem is None:
            self.result.passed += 1
            return None
        if not self.result.failed:
            self.result.expected, self.result.actual = case.expected, brief(reply)
        return self._fail(self.result, setting, problem)

    def call(self, setting: Setting) -> list[Lattice]:
        """Raises `Broken` if there is no answer, or no lattices to judge it on."""
        f = Watched(setting, self.rng)
        reply = self.solve(f, setting.parameters())
        if isinstance(reply, dict) and reply.get("unsupported") is True:
            raise Broken('the solver declined: it must answer the op "solve" at every size')
        samples = np.concatenate(f.samples)
        lattices = _sampled_lattices(setting, samples[:, :-1])
        self.lattices.passed += 1
        if setting in RESULTS or not self.result.failed:
            self._compare(setting, _cases(setting, lattices, samples), reply)
        return lattices

    def run(self, setting: Setting) -> bool:
        """False if the solver gave nothing to judge, which ends the trial."""
        if setting in DRAWS and self.draw.failed:
            return True
        try:
            drawn = [self.call(setting) for _ in range(setting.calls)]
        except Broken as error:
            self._fail(self.lattices, setting, str(error))
            return False
        if setting not in DRAWS:
            return True
        if any(len(lattices) < setting.R for lattices in drawn):
            self.draw.declined += [setting.name] * setting.calls  # repeats cannot be counted
        elif found := objection(np.array([[a.z for a in call] for call in drawn]), setting.N):
            self._fail(self.draw, setting, found)
        else:
            self.draw.passed += setting.calls
        return True


def judge_black_box(solve: Solve) -> Report:
    trial = _Trial(solve)
    # The first draw comes early: it alone tells a dropped lattice from one that was drawn twice.
    all(map(trial.run, DRAWS[:1] + RESULTS + DRAWS[1:]))
    if any(difference(*pair) for pair in trial.answered):
        trial.result.diagnosis = diagnose(trial.answered, single=False)
    reports = {"lattices": trial.lattices, "result": trial.result, "draw": trial.draw}
    for report in reports.values():
        report.status = "fail" if report.failed else "pass" if report.passed else "unsupported"
    return Report(reports, black_box=True)
