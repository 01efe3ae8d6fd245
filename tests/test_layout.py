"""Imports point one way, as docs/architecture.md says."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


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
        ("reference", ["fast", "verify"]),
        ("fast", ["verify"]),
        ("verify/kernel", ["verify/cli", "verify/claims", "verify/engine"]),
        ("verify/engine", ["verify/cli", "verify/claims", "verify/proofs"]),
    ],
)
def test_no_import_points_upward(folder, above):
    names, forbidden = list(imported_by(folder)), tuple(f"medianlattice/{x}/" for x in above)
    assert names and [name for name in names if f"{name}/".startswith(forbidden)] == []


def test_precision_is_set_only_under_the_lock():
    setting = re.compile(r"ctx\.(workprec|workdps|prec *=[^=]|dps *=[^=])|mpmath\.workdps")
    sources = [p for name in ("reference", "fast", "verify") for p in (ROOT / name).rglob("*.py")]
    assert [p.name for p in sources if setting.search(p.read_text("utf-8"))] == ["balls.py"]
