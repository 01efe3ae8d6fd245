"""The paper, claim by claim: the same registry, searches and rules as `medianlattice verify`."""

import pytest

from medianlattice.verify.claims import registry
from medianlattice.verify.engine.judging import examine, judge_all
from medianlattice.verify.engine.pool import in_parallel
from medianlattice.verify.engine.verdicts import with_premises
from medianlattice.verify.report import text

CLAIMS = registry()

pytestmark = pytest.mark.paper


@pytest.fixture(scope="module")
def result_of(request, search_options, findings):
    """Each claim is examined once. The selected ones start together, if processes may be used."""
    thorough, seed, processes = search_options
    selected = [i.callspec.params["id"] for i in request.session.items if i.path == request.path]
    ahead = with_premises(CLAIMS, selected) if processes else []

    def result(id):
        ordered = with_premises(CLAIMS, [id])
        for claim in ordered:
            while claim.id not in findings:
                findings.update(next(arriving, None) or {claim.id: examine(claim, thorough, seed)})
        return judge_all(ordered, arriving=iter([findings]))[id]

    with in_parallel(ahead, registry, thorough, seed=seed) as arriving:
        yield result


def title(id):
    return f"{id} is {CLAIMS[id].expected} {CLAIMS[id].reading}".strip()


@pytest.mark.parametrize("id", CLAIMS, ids=title)
def test_claim(result_of, id):
    result = result_of(id)
    if not (result.as_expected and result.evidence.nontrivial):
        pytest.fail(text.explanation(result, CLAIMS), pytrace=False)
