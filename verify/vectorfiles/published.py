"""The layouts of LatNet Builder, LDData and Frances Kuo's files."""

import re

from ...reference import InputError
from .found import Found, counts, of_one_size
from .text import size, whole


def refuse_other_constructions(text: str, comments: str) -> None:
    both = f"{comments}\n{text}".lower()
    if re.search(r"^[^\S\n]*plattice\b|polynomial (lattice|modulus)|-c polynomial", both, re.M) or (
        re.search(r"\bpolynomial\b", " ".join(text.lower().split()[:40]))
    ):
        raise InputError("it holds a polynomial lattice, not a rank-1 lattice")
    if re.search(r"^[^\S\n]*(dnet|sobol\w*)[^\S\n]*$|digital net", both, re.M):
        raise InputError("it holds a digital net, not a rank-1 lattice")


def counted(d: int, N: int, components: list[int]) -> Found:
    if len(components) != d or not d:
        raise InputError(f"its header says {d} dimensions, but {len(components)} components follow")
    return Found([components], N)


def _older(cells: list[tuple[str, int]]) -> Found:
    """After `Ordinary`: N, d, base, level, the components, then merit and time."""
    if len(cells) < 5:
        raise InputError("it ends inside its LatNet Builder header")
    N, d = (whole(*cell) for cell in cells[:2])
    return counted(d, N, [whole(*cell) for cell in cells[4:-2]])


def latnet_builder(text: str, N: int | None) -> Found | None:
    """What the program prints, in which every other number has a label; or its older file."""
    lattice = r"(?:Modulus = |\blattice\()([\d^]+)(?: - Generating vector =|,) \[([^][]{0,99999})]"
    if logged := re.search("Running the task|Current merit", text):  # the others were only tried
        lattice = r"^ *Result[\s=]++Ordinary Lattice - " + lattice
    results, line, start = [], 1, 0
    for match in re.finditer(lattice, text, re.M):
        line, start = line + text.count("\n", start, match.end()), match.end()
        vector = [whole(cell.strip(), line) for cell in match[2].split(",")]
        results.append(Found([vector], size(match[1], line)))
    if results:
        return of_one_size(results, N)
    if logged:
        raise InputError("its LatNet Builder search has no result: copy out the lattice you want")
    if re.match(r"\s*ordinary\s+\d", text, re.I):
        lines = enumerate(text.splitlines(), 1)
        return _older([(cell, number) for number, line in lines for cell in line.split()][1:])
    return None


def kuo(name: str, table: list[list[int]]) -> Found | None:
    """lattice-<id>-<N>.<d> or lattice-<id>-<Nmin>-<Nmax>.<d>, with the columns j and z_j."""
    named = re.match(r"lattice-\d+(?:-\d+)?-(\d+)\.\d+", name)
    if not named or len(table[0]) != 2:
        return None
    if not counts([row[0] for row in table]):
        raise InputError("its name says that its first column counts 1, 2, …, but it does not")
    return Found([[row[1] for row in table]], int(named[1]))
