"""Testing a whole solver by where it samples f and what it returns: docs/oracle-tests.md."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ...fast.arrays import Array
from .diagnosis import Answered, diagnose
from .judge import OpReport, Report
from .protocol import Broken, Case, Json, brief, difference
from .recovery import SPARE_POINTS, Sampled, recover
from .settings import DRAWS, RESULTS, Setting, frequencies
from .uniformity import objection, with_repeats

Solve = Callable[["Watched", Json], Any]  # from f and the parameters to a reply; raises Broken

TOLERANCE, SINGLE_TOLERANCE = 2**-30, 2**-12  # relative to the size of f
FEW_LATTICES = 10**12  # among more than this, a sound draw never repeats one
MOST_WAYS = 100_000  # of making up R; more would take far more repeats than a sound draw has
QUICK_N = 10_000  # the known mistakes are tried on smaller calls, unless only a larger one fails


class Watched:
    """A real periodic function that keeps its samples. Its wide spectrum aliases on any lattice."""

    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        self.d, self.size = len(setting.gamma), setting.size
        self.waves = rng.integers(1, 10, (self.d, 4)) * rng.choice([-1, 1], (self.d, 4))
        self.phases = rng.random(4)
        self.kinks = rng.random(self.d)
        self.allowance = 4 * setting.R * setting.N + SPARE_POINTS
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
        # This term has a coefficient at every frequency, so none is right by being 0.
        rough = (0.5 + np.abs(np.sin(np.pi * (x + self.kinks)))).prod(axis=-1) / 1.5**self.d
        values = self.size * (rough + np.cos(3 * inner + 1))
        self.samples.append(np.column_stack([x.reshape(-1, self.d), np.ravel(values)]))
        return values


def _estimates(A: Array, z: Array, origin: Array, values: Array) -> Array:
    """One lattice's estimates. Their rounding error is a millionth of the tolerance."""
    N = len(values)
    return np.fft.fft(values)[A @ z % N] / N * np.exp(-2j * np.pi * (A @ origin))


def _cases(setting: Setting, lattices: list[Sampled], samples: Array) -> Iterator[Case]:
    """The call as a case of the op `approximate`: one for each way to make up R lattices."""
    A, z = frequencies(setting), [list(lattice.z) for lattice in lattices]
    origins = [samples[lattice.rows[0], :-1] % 1 for lattice in lattices]
    shifts = [origin.tolist() if origin.any() else None for origin in origins]
    values = [samples[lattice.rows, -1] for lattice in lattices]
    estimates = np.array(
        [_estimates(A, np.array(v), *rest) for v, *rest in zip(z, origins, values)]
    )
    parts = np.stack([np.real(estimates), np.imag(estimates)], axis=-1)
    seen = range(len(lattices))
    for repeated in combinations_with_replacement(seen, setting.R - len(lattices)):
        used = [*seen, *repeated]
        request = {"op": "approximate", **setting.parameters()}
        for name, rows in (("z", z), ("shifts", shifts), ("samples", values)):
            request[name] = [rows[r] for r in used]
        medians = np.sort(parts[used], axis=0)[setting.R // 2]
        expected = {"frequencies": A.tolist(), "coefficients": medians.tolist()}
        tolerances = TOLERANCE * setting.size, SINGLE_TOLERANCE * setting.size
        yield Case(setting.name, "", request, expected, *tolerances)


def _sampled_lattices(setting: Setting, x: Array, single: bool) -> list[Sampled]:
    """R lattices, or fewer from a solver that may have drawn one twice and sampled it once."""
    N, R = setting.N, setting.R
    lattices = recover(x, N, R, single)
    may_repeat = (N - 1) ** (x.shape[1] - 1) < FEW_LATTICES
    if len(lattices) == R or (may_repeat and 0 < math.comb(R - 1, len(lattices) - 1) <= MOST_WAYS):
        return lattices
    hint = ": a lattice is dropped, or one vector serves several" if len(lattices) < R else ""
    raise Broken(f"f was sampled on {len(lattices)} lattices, not on R = {R}{hint}")


class _Trial:
    """Calls the solver, and keeps the reports on its lattices, its results and its draw."""

    def __init__(self, solve: Solve, single: bool) -> None:
        self.solve, self.single, self.rng = solve, single, np.random.default_rng(0)
        self.lattices, self.result, self.draw = (OpReport(unit="calls") for _ in range(3))
        self.answered: Answered = []

    def _fail(self, report: OpReport, setting: Setting, problem: str) -> None:
        if not report.failed:
            report.case, report.request = setting.name, setting.parameters()
            report.problem = report.diagnosis = problem
        report.failed.append(setting.name)

    def _difference(self, case: Case, reply: Any) -> str | None:
        return difference(case, reply, single=self.single)

    def _compare(self, setting: Setting, cases: Iterator[Case], reply: Any) -> None:
        case = next(cases)
        try:
            problem = self._difference(case, reply)
        except Broken as error:
            return self._fail(self.result, setting, str(error))
        fitting = (other for other in cases if not self._difference(other, reply))
        if problem and (other := next(fitting, None)):
            case, problem = other, None
        if (setting in RESULTS and setting.N < QUICK_N) or (problem and not self.result.failed):
            self.answered.append((case, reply))
        if problem is None:
            self.result.passed += 1
            return None
        if not self.result.failed:
            self.result.expected, self.result.actual = case.expected, brief(reply)
        return self._fail(self.result, setting, problem)

    def call(self, setting: Setting) -> Array:
        """Its R vectors. Raises `Broken` if there is no answer, or no lattices to judge it on."""
        f = Watched(setting, self.rng)
        reply = self.solve(f, setting.parameters())
        if isinstance(reply, dict) and reply.get("unsupported") is True:
            raise Broken('the solver declined: it must answer the op "solve" at every size')
        samples = np.concatenate(f.samples)
        lattices = _sampled_lattices(setting, samples[:, :-1], self.single)
        self.lattices.passed += 1
        if setting in RESULTS or not self.result.failed:
            self._compare(setting, _cases(setting, lattices, samples), reply)
        return with_repeats(np.array([lattice.z for lattice in lattices]), setting.R, self.rng)

    def run(self, setting: Setting) -> None:
        if setting in DRAWS and self.draw.failed:
            return
        try:
            drawn = np.array([self.call(setting) for _ in range(setting.calls)])
        except Broken as error:
            self._fail(self.lattices, setting, str(error))
            return
        if setting not in DRAWS:
            return
        if found := objection(drawn, setting.N):
            self._fail(self.draw, setting, found)
        else:
            self.draw.passed += setting.calls


def judge_black_box(solve: Solve, single: bool = False, quick: bool = False) -> Report:
    """If `quick`, it ends at the first fault and looks for no cause."""
    trial = _Trial(solve, single)
    reports = {"lattices": trial.lattices, "result": trial.result, "draw": trial.draw}
    # The first draw comes early: it alone tells a dropped lattice from one that was drawn twice.
    settings = DRAWS[:1] + RESULTS + DRAWS[1:]
    for place, setting in enumerate(settings):
        trial.run(setting)
        if trial.lattices.failed or (quick and any(r.failed for r in reports.values())):
            unreached = [later for later in settings[place:] for _ in range(later.calls)]
            trial.draw.declined = [later.name for later in unreached if later in DRAWS]
            trial.result.declined = [later.name for later in unreached]
            break
    if not quick and any(difference(*pair, single=single) for pair in trial.answered):
        trial.result.diagnosis = diagnose(trial.answered, single)
    for report in reports.values():
        report.status = "fail" if report.failed else "pass" if report.passed else "unsupported"
    return Report(reports, black_box=True)
