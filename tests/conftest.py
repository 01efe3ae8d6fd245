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
KERNEL_TEST = "test_the_kernel_accepts_every_theorem_as_recorded"


@pytest.fixture(scope="session")
def results_so_far(pytestconfig):
    """The results of the claims by id, for the table at the end of the run."""
    return pytestconfig.stash.setdefault(JUDGED, {})


def pytest_terminal_summary(terminalreporter, config):
    if not (results := config.stash.get(JUDGED, None)):
        return
    from medianlattice.verify.kernel.evidence import from_record
    from medianlattice.verify.report import overview, text

    if not (table := overview.evidence_table(results)):
        return
    passed = terminalreporter.stats.get("passed", [])
    if any(report.nodeid.endswith(KERNEL_TEST) for report in passed):
        notice = "Coq ran in these tests, and accepted every theorem."
    else:
        notice = from_record().notice()
    lead = overview.lead(results) if overview.covers_the_paper(list(results)) else []
    terminalreporter.section("arXiv:2603.05271v1: the statements that were judged")
    paragraphs = [*map(text.paragraph, lead), table, text.paragraph(notice)]
    for line in "\n\n".join(paragraphs).splitlines():
        terminalreporter.write_line(line)
