"""The black-box test, which judges a whole solver by where it samples f and what it returns.

It consists of three tests, or stages. `lattices` checks that the sampled points form R rank-1
lattices, `result` checks the returned coefficients, and `draw` checks that the generating vectors
are uniform and independent. See docs/oracle-tests.md.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ...fast.arrays import Array
from ...reference import InputError
from ...reference.inputs import shown
from .diagnosis import diagnose, diagnose_shape
from .judge import Names, unique_names
from .protocol import Answered, Broken, Case, Json, Refused, brief, difference, is_unsupported
from .recovery import SPARE_POINTS, Sampled, recover
from .replays import Call, save
from .report import OpReport, Report
from .settings import DRAWS, EMPTY, RESULTS, Setting, frequencies
from .transport import ONE_ELEMENT
from .uniformity import objection, with_repeats

# Calls the solver with f and the parameters. It returns the reply, or raises Broken.
Solve = Callable[["Watched", Json], Any]

TOLERANCE, SINGLE_TOLERANCE = 2**-30, 2**-12  # relative to the size of f
# If there are at least this many different lattices, a sound draw in practice never repeats one.
LATTICES_FOR_NO_REPEAT = 10**12
# The limit on the ways to fill up R by repeating sampled lattices. More ways would need far more
# repeats than a sound draw has.
MAX_REPEAT_CHOICES = 100_000
# The known mistakes are tried on the calls with N below this. A larger call is used as well only
# if it is the first to fail.
DIAGNOSIS_N = 10_000


class Watched:
    """A random real periodic function f that records where it is sampled.

    Its spectrum is wide, so that aliasing occurs on every lattice.
    """

    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        self.d, self.size = len(setting.gamma), setting.size
        self.waves = rng.integers(1, 10, (self.d, 4)) * rng.choice([-1, 1], (self.d, 4))
        self.phases = rng.random(4)
        self.kinks = rng.random(self.d)
        self.samples_left = 4 * setting.R * setting.N + SPARE_POINTS
        self.samples = [np.empty((0, self.d + 1))]  # rows (x, f(x))
        self.refused_points: Any = None  # the argument of the latest call, if f could not take it

    def __call__(self, points: Any) -> Any:
        """Return the test function's real values at `points`, of shape (n, d), and record both.

        Raise `Broken` if the points have the wrong shape or are not finite, or once all calls
        together have asked for more than about 4·R·N values.
        """
        self.refused_points = points
        try:
            x = np.array(points, float)
        except (TypeError, ValueError, OverflowError):
            raise Broken(f"f takes rows of {self.d} numbers, got {brief(points, 80)}") from None
        if x.shape[-1:] != (self.d,):
            cause = f": {ONE_ELEMENT}" if self.d == 1 and x.ndim < 2 else ""
            raise Broken(f"f takes points of shape (n, {self.d}), got shape {x.shape}{cause}")
        if not np.isfinite(x).all():
            raise Broken("f was asked for its value at a point that is not finite")
        self.samples_left -= max(1, x.size // self.d)
        if self.samples_left < 0:
            raise Broken("f was asked for more than four times the R·N values that are needed")
        inner = np.sin(2 * np.pi * (x @ self.waves + self.phases)).sum(axis=-1)
        # This term has a coefficient at every frequency, so an estimate of 0 is never right.
        rough = (0.5 + np.abs(np.sin(np.pi * (x + self.kinks)))).prod(axis=-1) / 1.5**self.d
        values = self.size * (rough + np.cos(3 * inner + 1))
        self.samples.append(np.column_stack([x.reshape(-1, self.d), np.ravel(values)]))
        self.refused_points = None
        return values


def _estimates(A: Array, z: Array, origin: Array, values: Array) -> Array:
    """Return one lattice's estimates of the Fourier coefficients at the frequencies A, by an FFT.

    `values` holds f at the points origin + k·z/N, for k = 0, …, N − 1. The result has one complex
    number for each row of A. Its rounding error is about a millionth of the test's tolerance.
    """
    N = len(values)
    return np.fft.fft(values)[A @ z % N] / N * np.exp(-2j * np.pi * (A @ origin))


def _cases(setting: Setting, lattices: list[Sampled], samples: Array) -> Iterator[Case]:
    """Yield each result that would be right for the solver's own samples, as a test `Case`.

    A case holds a request for the stage `approximate`, and the medians of the lattices' estimates
    as the right reply. `samples` has the rows (x, f(x)), and `lattices` were found among those x.
    With all R lattices, there is one case. With fewer, the solver may have drawn a lattice twice
    and sampled it once, so there is a case for each choice of the repeated lattices.
    """
    A, z = frequencies(setting), [list(lattice.z) for lattice in lattices]
    origins = [samples[lattice.rows[0], :-1] % 1 for lattice in lattices]
    shifts = [origin.tolist() if origin.any() else None for origin in origins]
    values = [samples[lattice.rows, -1] for lattice in lattices]
    estimates = np.array(
        [_estimates(A, np.array(v), *rest) for v, *rest in zip(z, origins, values)]
    )
    parts = np.stack([np.real(estimates), np.imag(estimates)], axis=-1)
    sampled = range(len(lattices))
    for repeated in combinations_with_replacement(sampled, setting.R - len(lattices)):
        used = [*sampled, *repeated]
        request = {"op": "approximate", **setting.parameters()}
        for name, rows in (("z", z), ("shifts", shifts), ("samples", values)):
            request[name] = [rows[r] for r in used]
        medians = np.sort(parts[used], axis=0)[setting.R // 2]
        expected = {"frequencies": A.tolist(), "coefficients": medians.tolist()}
        tolerances = TOLERANCE * setting.size, SINGLE_TOLERANCE * setting.size
        yield Case(setting.name, "", request, expected, *tolerances)


def _sampled_lattices(setting: Setting, x: Array, single: bool) -> list[Sampled]:
    """Return the rank-1 lattices that the rows of x form, each as its z and its row indices.

    Raise `Broken` unless there are R = `setting.R` lattices. Fewer are accepted if there are under
    10¹² possible lattices, since the solver may then have drawn one twice and sampled it once.
    `single` accepts points in single precision.
    """
    N, R = setting.N, setting.R
    lattices = recover(x, N, R, single)
    may_repeat = (N - 1) ** (x.shape[1] - 1) < LATTICES_FOR_NO_REPEAT
    if len(lattices) == R or (
        may_repeat and 0 < math.comb(R - 1, len(lattices) - 1) <= MAX_REPEAT_CHOICES
    ):
        return lattices
    hint = ": a lattice is dropped, or one vector serves several" if len(lattices) < R else ""
    raise Broken(f"f was sampled on {len(lattices)} lattices, not on R = {R}{hint}")


class _Trial:
    """One run of the black-box test. It calls the solver, and keeps a report for each stage."""

    def __init__(self, solve: Solve, single: bool) -> None:
        self.solve, self.single, self.rng = solve, single, np.random.default_rng(0)
        self.reports = {stage: OpReport(unit="calls") for stage in ("lattices", "result", "draw")}
        self.lattices, self.result, self.draw = self.reports.values()
        self.answered: Answered = []
        self.latest: Call  # the latest call of the solver
        self.failing_calls: dict[str, Call] = {}  # the first one for each of the three tests

    def _fail(self, stage: str, setting: Setting, problem: str) -> None:
        """Record that the test `stage` ("lattices", "result" or "draw") failed at this `setting`.

        If it is that test's first failure, `problem` also becomes the diagnosis, and the solver's
        latest call is kept so that it can be saved to a file.
        """
        report = self.reports[stage]
        if not report.failed:
            report.case, report.request = setting.name, setting.parameters()
            report.problem = report.diagnosis = problem
            self.failing_calls[stage] = self.latest
        report.record(setting.name, problem)

    def _difference(self, case: Case, reply: Any) -> str | None:
        return difference(case, reply, single=self.single)

    def _compare(self, setting: Setting, cases: Iterator[Case], reply: Any) -> None:
        """Record a pass in `self.result` if the solver's reply matches any case, or else a failure.

        The `cases` are the alternative right results for one call of the solver. A failure is
        described against the first case.
        """
        case = next(cases)
        try:
            problem = self._difference(case, reply)
        except Broken as error:
            causes = [diagnose_shape(case, reply, self.single), str(error)]
            problem = "; ".join(filter(None, causes))
        else:
            fitting = (other for other in cases if not self._difference(other, reply))
            matching_case = next(fitting, None) if problem else None
            if matching_case:
                case, problem = matching_case, None
            is_small = setting in RESULTS and setting.N < DIAGNOSIS_N
            if setting != EMPTY and (is_small or (problem and not self.result.failed)):
                self.answered.append((case, reply))
            if problem and setting == EMPTY:
                problem = f"N₂ ≤ 1 here, so the index set is empty, without even h = 0; {problem}"
        if problem is None:
            return self.result.record(setting.name, None)
        if not self.result.failed:
            self.result.expected, self.result.actual = case.expected, brief(reply)
        return self._fail("result", setting, problem)

    def _reply(self, setting: Setting) -> Any:
        """Call the solver on a new test function f, and return its reply.

        `self.latest` then holds the record of the call, even if the solver raised an exception.
        """
        f = Watched(setting, self.rng)
        self.latest = Call(setting.parameters())
        try:
            self.latest.reply = self.solve(f, setting.parameters())
        finally:
            self.latest.samples, self.latest.refused_points = (
                np.concatenate(f.samples),
                f.refused_points,
            )
        return self.latest.reply

    def call(self, setting: Setting) -> Array:
        """Call the solver once, judge its lattices and result, and return its generating vectors.

        They are the rows of an array of shape (R, d), recovered up to a multiple from the sampled
        points. Raise `Broken` if the solver gives no answer, or if its points do not form the
        lattices.
        """
        reply = self._reply(setting)
        if is_unsupported(reply):
            raise Broken('the solver declined: it may decline "solve" only for an empty index set')
        samples = self.latest.samples
        lattices = _sampled_lattices(setting, samples[:, :-1], self.single)
        self.lattices.record(setting.name, None)
        if setting in RESULTS or not self.result.failed:
            self._compare(setting, _cases(setting, lattices, samples), reply)
        return with_repeats(np.array([lattice.z for lattice in lattices]), setting.R, self.rng)

    def _run_empty(self) -> None:
        """Call the solver with parameters whose index set is empty, and record the outcome.

        With nothing to estimate, the solver need not sample f, and it may decline.
        """
        try:
            reply = self._reply(EMPTY)
        except Refused as refusal:
            self.result.refusal = f"{refusal}, for an empty index set"
        except Broken as error:
            return self._fail("result", EMPTY, f"the index set is empty here, and {error}")
        else:
            if not is_unsupported(reply):
                request = {"op": "approximate", **EMPTY.parameters(), "z": []}
                case = Case(EMPTY.name, "", request, {"frequencies": [], "coefficients": []}, 0, 0)
                return self._compare(EMPTY, iter([case]), reply)
            self.result.refusal = "it declines an empty index set"
        return self.result.declined.append(EMPTY.name)

    def run(self, setting: Setting) -> None:
        """Call the solver `setting.calls` times with the setting's parameters, and judge the calls.

        The outcomes go to the reports `self.lattices`, `self.result` and `self.draw`. A setting
        that tests the random draw of the generating vectors is skipped once that test has failed.
        """
        if setting == EMPTY:
            self._run_empty()
            return
        if setting in DRAWS and self.draw.failed:
            return
        try:
            drawn = np.array([self.call(setting) for _ in range(setting.calls)])
        except Broken as error:
            self._fail("lattices", setting, str(error))
            return
        if setting not in DRAWS:
            return
        if found := objection(drawn, setting.N):
            self.latest.vectors = drawn
            self._fail("draw", setting, found)
        else:
            self.draw.record(setting.name, None, setting.calls)


def _call_names(settings: list[Setting]) -> list[str]:
    """Return the name of each of the `settings`, repeated `setting.calls` times, in one list."""
    return [setting.name for setting in settings for _ in range(setting.calls)]


def _left_out(skip: list[str], settings: list[Setting]) -> list[Setting]:
    """Return the `settings` (sets of solver parameters) whose names are in `skip`.

    The name "draw" stands for all the settings that test whether the generating vectors are uniform
    and independent. Raise InputError for an unknown name.
    """
    known = ["draw", *(setting.name for setting in settings)]
    if unknown := [name for name in skip if name not in known]:
        raise InputError(
            f"the black-box test has no {shown(unknown[0])}: it can skip {', '.join(known)}"
        )
    return [s for s in settings if s.name in skip or ("draw" in skip and s in DRAWS)]


def judge_black_box(
    solve: Solve,
    single: bool = False,
    quick: bool = False,
    strict: bool = False,
    skip: Names = None,
) -> Report:
    """Run the black-box test on `solve`, and return the report on its lattices, results and draw.

    `solve(f, parameters)` returns the solver's reply as a dictionary. The test of the draw checks
    that the generating vectors are uniform and independent. `single` accepts single precision,
    `strict` fails a solver that declines the empty index set, and `skip` names sets of parameters
    to leave out, such as "empty". If `quick`, the test ends at the first fault, looks for no cause,
    and does not save the failing call to a file.
    """
    trial, skip = _Trial(solve, single), unique_names(skip)
    # The first setting of DRAWS comes first. Only it can tell a lattice that was dropped from a
    # lattice that was drawn twice and sampled once.
    settings = [*DRAWS[:1], *RESULTS, *DRAWS[1:], EMPTY]
    left_out = _left_out(skip, settings)
    trial.result.left_out = _call_names(left_out)
    trial.draw.left_out = _call_names([setting for setting in left_out if setting in DRAWS])
    settings = [setting for setting in settings if setting not in left_out]
    for place, setting in enumerate(settings):
        trial.run(setting)
        if trial.lattices.failed or (quick and trial.failing_calls):
            trial.draw.declined = _call_names(
                [later for later in settings[place:] if later in DRAWS]
            )
            trial.result.declined = _call_names(settings[place:])
            break
    if not quick:
        if any(difference(*pair, single=single) for pair in trial.answered):
            trial.result.diagnosis = diagnose(trial.answered, single)
        for stage, call in trial.failing_calls.items():
            trial.reports[stage].replay = save(call, stage, trial.reports[stage])
    return Report(trial.reports, black_box=True, strict=strict, skip=skip)
