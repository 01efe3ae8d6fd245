"""The source keeps to the layout and the rules of docs/architecture.md."""

import ast
import re
import tomllib
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ("reference", "fast", "verify", "commands")


def imported_by(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(["medianlattice", *path.parent.relative_to(ROOT).parts])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{name.name}".replace(".", "/") for name in node.names)


@pytest.mark.parametrize(
    ("folder", "above"),
    [
        ("reference", ["fast", "verify", "commands"]),
        ("fast", ["verify", "commands"]),
        ("verify", ["commands"]),
        ("verify/kernel", ["verify/claims", "verify/engine"]),
        ("verify/engine", ["verify/claims", "verify/proofs"]),
    ],
)
def test_no_import_points_upward(folder, above):
    names, forbidden = list(imported_by(folder)), tuple(f"medianlattice/{x}/" for x in above)
    assert names and [name for name in names if f"{name}/".startswith(forbidden)] == []


def test_only_the_old_entry_point_reaches_the_commands_by_name():
    lower = [path for name in LAYERS[:-1] for path in (ROOT / name).rglob("*.py")]
    naming = [path for path in lower if "medianlattice.commands" in path.read_text("utf-8")]
    assert naming == [ROOT / "verify/cli.py"]


def test_every_package_is_installed():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = {path.parent for name in LAYERS for path in (ROOT / name).rglob("__init__.py")}
    folders.remove(ROOT / setup["package-dir"]["medianlattice"])
    names = {".".join(["medianlattice", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert names - set(setup["packages"]) == set()


def test_the_folders_of_the_tests_are_folders_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


def test_precision_is_set_only_under_the_lock():
    setting = re.compile(r"ctx\.(workprec|workdps|prec *=[^=]|dps *=[^=])|mpmath\.workdps")
    sources = [p for name in LAYERS for p in (ROOT / name).rglob("*.py")]
    assert [p.name for p in sources if setting.search(p.read_text("utf-8"))] == ["balls.py"]


def test_a_value_that_a_docstring_quotes_is_that_of_the_constant():
    """Docstrings quote constants as in `MAX_TERMS (128)` or `NEAR (2^−36)`."""
    quoted = re.compile(r"\b([A-Z][A-Z_]{2,})`?\s+\((−?[\d,.]+(?:e-?\d+|\^−?\d+)?)\)")
    checked = 0
    for path in (p for name in LAYERS for p in (ROOT / name).rglob("*.py")):
        for name, text in quoted.findall(path.read_text("utf-8")):
            parts = path.relative_to(ROOT).with_suffix("").parts
            module = import_module(".".join(["medianlattice", *parts]).removesuffix(".__init__"))
            if hasattr(module, name):
                base, _, exponent = text.replace("−", "-").replace(",", "").partition("^")
                value = float(base) ** int(exponent or 1)
                assert float(getattr(module, name)) == pytest.approx(value, abs=0), (path, name)
                checked += 1
    assert checked > 30
