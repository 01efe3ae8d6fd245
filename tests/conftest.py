"""The options and the closing table of this suite. Other projects' test runs never load them."""

import os
import pickle
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from medianlattice.reference import InputError
from medianlattice.verify.cores import usable_cores
from medianlattice.verify.engine.pool import pickled
from medianlattice.verify.engine.seeds import DEFAULT_SEED, checked_seed, seeded

pytest_plugins = ["pytester"]

FINDINGS = pytest.StashKey[dict]()
MAX_WORKERS = 4  # with more, the longest file sets the time
KERNEL_TEST = "test_the_kernel_accepts_every_theorem_as_recorded"
PAPER = Path(__file__).with_name("test_paper.py")
POSIX = os.name == "posix" and hasattr(os, "killpg") and hasattr(signal, "SIGKILL")


def pytest_addoption(parser):
    parser.addoption(
        "--thorough", action="store_true", help="search the paper's claims 20 times as far"
    )


def _seed(config):
    given = config.getoption("hypothesis_seed", None)
    try:
        return DEFAULT_SEED if given is None else checked_seed(int(given))
    except (InputError, ValueError):
        raise pytest.UsageError(
            f"--hypothesis-seed must be an integer from 0 to 2^128 - 1, got {given!r}"
        ) from None


def _may_use_processes(config):
    """Not where the user wants to see the output or to debug, or has chosen with -n."""
    options = config.option
    watched = options.capture == "no" or options.trace or options.usepdb
    chosen = getattr(options, "numprocesses", None) is not None
    return not (watched or chosen or "PYTEST_XDIST_WORKER" in os.environ)


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """The whole suite runs on two or more cores, if pytest-xdist is there."""
    options, cores = config.option, min(usable_cores(), MAX_WORKERS)
    if options.help or options.version or not hasattr(options, "numprocesses"):
        return
    part = options.file_or_dir or options.keyword or options.markexpr == "paper"
    if _may_use_processes(config) and not (part or options.collectonly) and cores > 1:
        options.numprocesses, options.dist = cores, "loadfile"  # a file's tests share their caches
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    settings.register_profile(
        "seeded",
        derandomize=_seed(config) == DEFAULT_SEED,  # otherwise Hypothesis takes the option's seed
        database=None,
        deadline=None,
        max_examples=60,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def pytest_report_header(config):
    return f"search: {'thorough' if config.option.thorough else 'default'}, seed {_seed(config)}"


def pytest_ignore_collect(collection_path, config):
    """The other modules would take seconds to import, only to be deselected."""
    if config.option.markexpr == "paper" and collection_path.name.startswith("test_"):
        return collection_path.name != PAPER.name or None
    return None


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and not POSIX:
        pytest.skip("needs a POSIX system")


@pytest.fixture(scope="session", autouse=True)
def cases_that_depend_on_the_seed_alone():
    with seeded(DEFAULT_SEED):
        yield


@pytest.fixture(scope="session")
def search_options(pytestconfig):
    """For the paper's claims: whether to be thorough, the seed, and whether to use processes."""
    return pytestconfig.option.thorough, _seed(pytestconfig), _may_use_processes(pytestconfig)


@pytest.fixture(scope="session")
def findings(pytestconfig):
    """What the searches and solvers found for the paper's claims, by id, for the closing table."""
    return pytestconfig.stash.setdefault(FINDINGS, {})


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def with_coq():
    from medianlattice.verify.kernel import build

    if cause := build.missing():
        (pytest.fail if os.environ.get("MEDIANLATTICE_REQUIRE_COQ") else pytest.skip)(cause)


@pytest.fixture(scope="session")
def judged():
    """The results of some claims and their premises, at the default seed. Each is judged once."""
    from medianlattice.verify.claims import registry
    from medianlattice.verify.engine.judging import judge
    from medianlattice.verify.engine.verdicts import with_premises

    results = {}

    def results_of(*ids):
        ordered = with_premises(registry(), ids)
        for claim in ordered:
            if claim.id not in results:
                results[claim.id] = judge(claim, results)
        return {claim.id: results[claim.id] for claim in ordered}

    return results_of


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. Gives (status, stdout, stderr)."""
    from medianlattice.commands import run

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def call(line, *more):
        status = run([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return call


def pytest_sessionfinish(session):
    if hasattr(session.config, "workeroutput"):
        session.config.workeroutput["findings"] = pickled(session.config.stash.get(FINDINGS, {}))


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    if found := getattr(node, "workeroutput", {}).get("findings"):
        node.config.stash.setdefault(FINDINGS, {}).update(pickle.loads(found))


def pytest_terminal_summary(terminalreporter, config):
    if not (found := config.stash.get(FINDINGS, None)):
        return
    from medianlattice.verify.claims import registry
    from medianlattice.verify.engine.judging import judge_all
    from medianlattice.verify.engine.verdicts import with_premises
    from medianlattice.verify.kernel.evidence import from_record
    from medianlattice.verify.report import overview, text

    claims = registry()
    judged = [id for id in found if all(c.id in found for c in with_premises(claims, [id]))]
    if not (results := judge_all(with_premises(claims, judged), arriving=iter([found]))):
        return
    passed = terminalreporter.stats.get("passed", [])
    if any(report.nodeid.endswith(KERNEL_TEST) for report in passed):
        notice = "Coq ran in these tests, and accepted every theorem."
    else:
        notice = from_record().notice()
    paragraphs = [
        *map(text.paragraph, overview.lead(results) if overview.covers_the_paper(judged) else []),
        overview.evidence_table(results),
        text.paragraph(text.tally(list(results.values()))),
        text.paragraph(notice),
        text.seed_notice(results.values(), "--hypothesis-seed"),
    ]
    terminalreporter.section("arXiv:2603.05271v1: the statements that were judged")
    for line in "\n\n".join(filter(None, paragraphs)).splitlines():
        terminalreporter.write_line(line)
