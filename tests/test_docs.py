"""The examples in the README and docs run, and the proof notes agree with the registry."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from medianlattice import fast, reference
from medianlattice.verify import certificates, comparison, oracle
from medianlattice.verify.claims import registry
from medianlattice.verify.engine.verdicts import MEANINGS

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTES = sorted(ROOT.glob("proofs_notes/*.md"))


def shows(shown, output):
    """Whether these are all the lines of the output, with `...` for any that are left out."""
    pattern = "".join(r"(.*\n)+" if line == "..." else re.escape(line) + "\n" for line in shown)
    return bool(re.fullmatch(pattern, output))


def test_an_example_must_mark_what_it_leaves_out():
    assert shows(["...", "b", "..."], "a\nb\nc\nd\n") and shows(["a"], "a\n")
    assert not any(shows(shown, "a\nb\nc\n") for shown in (["a", "c"], ["b", "..."], ["c", "..."]))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, id=p.name, marks=[pytest.mark.posix] * ("$ medianlattice conform" in text))
        for p in MANUAL
        if re.search("```(py|console)", text := p.read_text("utf-8"))
    ],
)
def test_examples_run(cli, tmp_path, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for language, block in re.findall(
        r"```(python|console)\n(.*?)```", page.read_text("utf-8"), re.S
    ):
        if language == "python":
            exec(block, {})
        for command in block.split("$ medianlattice ")[1:]:
            line, *shown = command.splitlines()
            status, out, _ = cli(
                "", *(sys.executable if w == "python" else w for w in shlex.split(line))
            )
            assert status == 0
            assert shows(shown, out), out


@pytest.mark.parametrize("page", MANUAL + NOTES, ids=lambda p: f"{p.parent.name}/{p.name}")
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([\w./-]*)#?([^)]*)\)", page.read_text("utf-8")):
        assert (target := page.parent / (file or page.name)).exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_notes_list_every_claim_with_its_verdict():
    noted = {}
    for page in (p for p in NOTES if p.stem not in ("README", "errata", "trust", "not-judged")):
        rows = re.findall(r"^\| `([^`]+)` \| (\w+) \|", page.read_text("utf-8"), re.M)
        assert {id.split("/")[0] for id, _ in rows} == {page.stem}
        assert f"medianlattice verify {page.stem}/" in page.read_text("utf-8")
        assert f"({page.name})" in (ROOT / "proofs_notes/README.md").read_text("utf-8")
        noted |= dict(rows)
    assert noted == {id: claim.expected for id, claim in registry().items()}


def test_the_manual_defines_the_verdicts_as_the_reports_do():
    assert f"`proved` means that {MEANINGS['proved']}." in MANUAL[0].read_text("utf-8")
    page = (ROOT / "docs/claims.md").read_text("utf-8")
    assert [word for word in MEANINGS if f"| `{word}` | {MEANINGS[word]} |" not in page] == []


def test_every_planted_mistake_still_fits_the_source():
    mistakes = runpy.run_path(str(ROOT / "tests/planted_mistakes.py"))["MISTAKES"]
    assert len(mistakes) >= 25
    assert [m for m in mistakes if (ROOT / m.file).read_text("utf-8").count(m.old) != 1] == []


def test_the_signatures_in_the_api_page_are_the_real_ones():
    page, checked = (ROOT / "docs/api.md").read_text("utf-8"), 0
    for part, module in zip(page.split("## `medianlattice.fast`"), (reference, fast)):
        for name, arguments in re.findall(r"`(?:fast\.)?(\w+)(\([^`]*\))`", part):
            if function := getattr(module, name, None):
                real = inspect.signature(function)
                bare = [p.replace(annotation=p.empty) for p in real.parameters.values()]
                assert name + arguments == name + str(inspect.Signature(bare))
                checked += 1
    assert checked > 30


@pytest.mark.parametrize(
    "function",
    [
        *(getattr(fast, name) for name in ["approximate", "design", "plan", "load", "evaluate"]),
        *(fast.index_set, fast.surrogate, fast.survey, certificates.certify, certificates.check),
        *(getattr(reference, name) for name in ["Space", "index_set", "count", "default_radius"]),
        *(reference.approximate, reference.alias_free, reference.figure_of_merit),
        *(reference.Formula, reference.dual_sum, oracle.conform, oracle.assert_conforms),
        *(certificates.cheapest, certificates.best_for, certificates.fewest_samples),
        comparison.compare,
        oracle.conform_black_box,
        pytest.param(oracle.conform_command, marks=pytest.mark.posix),
    ],
    ids=lambda function: f"{function.__module__}.{function.__name__}",
)
def test_help_names_every_argument_and_its_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"^    ([\w, ]+):", text, re.M)))
    assert set(described) == set(inspect.signature(function).parameters) and "Returns" in text
    example = doctest.DocTestParser().get_doctest(text, {}, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.posix
def test_each_command_has_plain_help_and_an_example_that_runs(cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    listing = cli("--help")[1].split("Commands:")[1]
    assert "..." not in listing
    for name in re.findall(r"^  (\w+)", listing, re.M):
        text = cli(f"{name} --help")[1]
        assert not re.search(r"list\[|\[\[|\{", text)
        words = text.split("Example:")[1].split()[1:]
        assert cli("", *(sys.executable if w == "python" else w for w in words))[0] == 0
