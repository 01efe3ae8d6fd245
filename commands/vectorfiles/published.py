"""Reading the published formats of generating vectors: LatNet Builder's, LDData's and Kuo's."""

import re

from ...reference import InputError
from .found import Found, is_numbering, of_one_size
from .text import size, whole


def refuse_other_constructions(text: str, comments: str) -> None:
    """Raise InputError if the text or comments announce a polynomial lattice or a digital net."""
    both = f"{comments}\n{text}".lower()
    if re.search(r"^[^\S\n]*plattice\b|polynomial (lattice|modulus)|-c polynomial", both, re.M) or (
        re.search(r"\bpolynomial\b", " ".join(text.lower().split()[:40]))
    ):
        raise InputError("it holds a polynomial lattice, not a rank-1 lattice")
    if re.search(r"^[^\S\n]*(dnet|sobol\w*)[^\S\n]*$|digital net", both, re.M):
        raise InputError("it holds a digital net, not a rank-1 lattice")


def vector_after_header(d: int, N: int, components: list[int]) -> Found:
    """Return the one vector of a file whose header states d and N.

    Raise InputError unless there are d `components`, and at least one.
    """
    if len(components) != d or not d:
        raise InputError(f"its header says {d} dimensions, but {len(components)} components follow")
    return Found([components], N)


def _older_latnet_file(cells: list[tuple[str, int]]) -> Found:
    """Return the vector and N from a file in the older format of LatNet Builder.

    `cells` holds (text, line number) for each entry after the word `Ordinary`. They are N, d, the
    base, the level, the components, the merit and the time.
    """
    if len(cells) < 5:
        raise InputError("it ends inside its LatNet Builder header")
    N, d = (whole(*cell) for cell in cells[:2])
    return vector_after_header(d, N, [whole(*cell) for cell in cells[4:-2]])


def latnet_builder(text: str, N: int | None) -> Found | None:
    """Return the vectors and their N from LatNet Builder's output, or None for any other text.

    The text may be what the program prints, or its older file format. Of a search log, only the
    final results are taken. If the results differ in their number of points, only those with N
    points are kept, and InputError is raised if there are none.
    """
    lattice = r"(?:Modulus = |\blattice\()([\d^]+)(?: - Generating vector =|,) \[([^][]{0,99999})]"
    logged = re.search("Running the task|Current merit", text)
    if logged:  # a log also lists the lattices that were only tried, so take just its results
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
        return _older_latnet_file(
            [(cell, number) for number, line in lines for cell in line.split()][1:]
        )
    return None


def kuo(name: str, table: list[list[int]]) -> Found | None:
    """Return the vector and N from one of Frances Kuo's files, or None for any other file.

    Such a file has the `name` lattice-<id>-<N>.<d> or lattice-<id>-<Nmin>-<Nmax>.<d>, where Nmax is
    taken as N. Its `table` has the two columns j and z_j.
    """
    named = re.match(r"lattice-\d+(?:-\d+)?-(\d+)\.\d+", name)
    if not named or len(table[0]) != 2:
        return None
    if not is_numbering([row[0] for row in table]):
        raise InputError(
            "its name is that of a file from Frances Kuo, but its first column does not count "
            "1, 2, …: rename the file if it has another layout"
        )
    return Found([[row[1] for row in table]], int(named[1]))
