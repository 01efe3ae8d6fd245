import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest_plugins = ["pytester"]

JUDGED = pytest.StashKey[dict]()
REPORTS = pytest.StashKey[list]()  # from the workers of pytest-xdist
MAX_WORKERS = 4  # with more, the longest file sets the time
KERNEL_TEST = "test_the_kernel_accepts_every_theorem_as_recorded"


@pytest.fixture(scope="session")
def results_so_far(pytestconfig):
    """The results of the claims by id, for the table at the end of the run."""
    return pytestconfig.stash.setdefault(JUDGED, {})


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """The whole suite runs on two or more cores, if pytest-xdist is there. `-n 0` prevents that."""
    from medianlattice.verify.cores import usable_cores

    options, cores = config.option, min(usable_cores(), MAX_WORKERS)
    whole = not (options.file_or_dir or options.keyword or options.collectonly or options.usepdb)
    free = getattr(options, "numprocesses", 0) is None and "PYTEST_XDIST_WORKER" not in os.environ
    if whole and free and cores > 1:
        options.numprocesses, options.dist = cores, "loadfile"  # a file's tests share their caches
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _report(config):
    """The number of claims that this process judged, and paragraphs on them."""
    if not (results := config.stash.get(JUDGED, None)):
        return 0, []
    from medianlattice.verify.report import overview, text

    lead = overview.lead(results) if overview.covers_the_paper(list(results)) else []
    table = overview.evidence_table(results)
    return len(results), [*map(text.paragraph, lead), table] if table else []


def pytest_sessionfinish(session):
    if hasattr(session.config, "workeroutput"):
        session.config.workeroutput["report"] = _report(session.config)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    if report := getattr(node, "workeroutput", {}).get("report"):
        node.config.stash.setdefault(REPORTS, []).append(tuple(report))


def pytest_terminal_summary(terminalreporter, config):
    _, paragraphs = max([_report(config), *config.stash.get(REPORTS, [])])
    if not paragraphs:
        return
    from medianlattice.verify.kernel.evidence import from_record
    from medianlattice.verify.report import text

    passed = terminalreporter.stats.get("passed", [])
    if any(report.nodeid.endswith(KERNEL_TEST) for report in passed):
        notice = "Coq ran in these tests, and accepted every theorem."
    else:
        notice = from_record().notice()
    terminalreporter.section("arXiv:2603.05271v1: the statements that were judged")
    for line in "\n\n".join([*paragraphs, text.paragraph(notice)]).splitlines():
        terminalreporter.write_line(line)
