"""The layouts in which generating vectors are published or typed. See docs/certificates.md."""

import re
from typing import NamedTuple

from ...reference import InputError
from ...reference.inputs import shown
from .text import Row, is_number, whole

LAYOUTS = ("auto", "rows", "columns", "indexed")
INDEX_NAMES = {"", "j", "i", "r", "k", "index", "id", "row", "no", "no.", "dim", "dimension"}
MISSING_VALUES = {"nan", "na", "n/a", "inf", "infinity", "null", "none"}


class Found(NamedTuple):
    vectors: list[list[int]]
    N: int | None = None


def _refuse_other_constructions(rows: list[Row], comments: str) -> None:
    words = " ".join(cell for row in rows[:5] for cell in row.cells)
    text = f"{comments}\n{words}".lower()
    if re.search(
        r"^\s*plattice\b|polynomial (lattice|modulus)|-c polynomial", text, re.M
    ) or re.search(r"\bpolynomial\b", words.lower()):
        raise InputError("it holds a polynomial lattice, not a rank-1 lattice")
    if re.search(r"^\s*(dnet|sobol\w*)\s*$|digital net", text, re.M):
        raise InputError("it holds a digital net, not a rank-1 lattice")


def _integers(rows: list[Row]) -> list[list[int]]:
    plain = any(cell.isdigit() for row in rows for cell in row.cells)
    return [[whole(cell, row.line, plain) for cell in row.cells] for row in rows]


def _counted(d: int, N: int, components: list[int]) -> Found:
    if len(components) != d:
        raise InputError(f"its header says {d} dimensions, but {len(components)} components follow")
    return Found([components], N)


def _older_latnet(rows: list[Row]) -> Found:
    """`Ordinary`, N, d, base, level, the components, then merit and time."""
    cells = [Row(row.line, [cell], False) for row in rows for cell in row.cells]
    if len(cells) < 5:
        raise InputError("it ends inside its LatNet Builder header")
    (N,), (d,) = _integers(cells[:2])
    if len(cells) != d + 6:
        raise InputError(
            f"its header says {d} dimensions, but {len(cells) - 4} values follow, not {d + 2}"
        )
    return _counted(d, N, [c for (c,) in _integers(cells[4:-2])])


def _column(rows: list[Row], comments: str, N: int | None) -> Found:
    """One vector, perhaps after d and N as in LDData and LatNet Builder."""
    values = [c for (c,) in _integers(rows)]
    marked = re.search(r"^\s*lattice\s*(#|$)|parameters for a lattice", comments, re.M | re.I)
    fits = len(values) > 2 and values[0] == len(values) - 2 and max(values[2:]) < values[1]
    if marked or (fits and (rows[0].commented or rows[1].commented or values[1] == N)):
        if len(values) < 3:
            raise InputError("it ends inside its header of d and N")
        return _counted(values[0], values[1], values[2:])
    if fits and values[0] > 1:
        raise InputError(
            f"it is ambiguous: {values[0]} and {values[1]} could be d and N, or components. "
            "Add the first line '# lattice', or pass --layout columns"
        )
    return Found([values])


def _is_damaged_data(cells: list[str], width: int) -> bool:
    """Whether a row before the numbers looks like one of them, with its first cell spoiled."""
    first, *rest = cells
    counting = rest == [str(n) for n in range(len(rest))]  # no cells, or the header pandas writes
    numeric = len(cells) == width and all(map(is_number, rest)) and not counting
    return numeric or first.lower().lstrip("-") in MISSING_VALUES


def _table(rows: list[Row]) -> tuple[list[str] | None, list[Row]]:
    """The header, if any, and the data rows without an empty margin or a column of labels."""
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows]

    def labelled(row: Row) -> bool:
        return (
            len(row.cells) > 1 and all(map(is_number, row.cells[1:])) and row.cells[0][:1].isalpha()
        )

    if labelled(rows[-1]) and not any(is_number(row.cells[0]) for row in rows):
        rows = [row._replace(cells=row.cells[1:]) if labelled(row) else row for row in rows]
    start = next((i for i, row in enumerate(rows) if is_number(row.cells[0])), None)
    if start is None:
        raise InputError("it holds no rows of integers")
    for row in rows[:start]:
        if _is_damaged_data(row.cells, len(rows[start].cells)):
            first = shown(row.cells[0])
            raise InputError(f"line {row.line} starts with {first}, but is no header either")
    for row in rows[start:]:
        if len(row.cells) != len(rows[start].cells):
            raise InputError(
                f"line {row.line} has {len(row.cells)} entries, but line {rows[start].line} has "
                f"{len(rows[start].cells)}"
            )
    header = rows[start - 1].cells if start else None
    rows, numbered = rows[start:], [re.fullmatch(r"[zZ]_?([0-9]+)", name) for name in header or []]
    if numbered and all(numbered):  # z1, z2, …: the names fix how many there are, and their order
        if len(numbered) != len(rows[0].cells):
            raise InputError(
                f"its header has {len(numbered)} names, its rows {len(rows[0].cells)} entries"
            )
        order = sorted((int(match[1]), j) for j, match in enumerate(numbered) if match)
        rows = [row._replace(cells=[row.cells[j] for _, j in order]) for row in rows]
    return (header if header and len(header) == len(rows[0].cells) else None), rows


def _unlabelled_table(table: list[list[int]], d: int | None) -> Found:
    """A table that nothing marks: one vector a row, unless it looks like something else too."""
    first, width = [row[0] for row in table], len(table[0])
    if len(table) > 1 and first in (list(range(1, len(table) + 1)), list(range(len(table)))):
        if width == 2 and d and d > 2:
            return Found([[row[1] for row in table]])
        if width == 2 or (d != width and (first[0] == 0 or d == width - 1)):
            raise InputError(
                "it is ambiguous: the first column counts the rows, so it could be an index or "
                "a component. Pass --layout indexed or --layout rows"
            )
    if len(table) > 1 and table[0] == list(range(width)):
        raise InputError(
            "it is ambiguous: its first row 0, 1, … could be a header. "
            "Remove it, or pass --layout rows"
        )
    return Found(table)


def interpret(
    rows: list[Row], comments: str, name: str, layout: str, N: int | None, d: int | None
) -> Found:
    """`N` and `d` are what the user has said, if anything."""
    _refuse_other_constructions(rows, comments)
    if not rows:
        raise InputError("it holds no rows of integers")
    if rows[0].cells[0].lower() == "ordinary":
        return _older_latnet([rows[0]._replace(cells=rows[0].cells[1:]), *rows[1:]])
    header, rows = _table(rows)
    if layout == "auto" and len(rows[0].cells) == 1:
        return _column(rows, comments, N)
    table, names = _integers(rows), [cell.lower() for cell in header or []]
    kuo = re.match(r"lattice-\d+-\d+-(\d+)\.(\d+)", name)
    if layout == "auto" and kuo and len(table[0]) == 2:
        if [row[0] for row in table] != list(range(1, len(table) + 1)):
            raise InputError("its name says that its first column counts 1, 2, …, but it does not")
        return Found([[row[1] for row in table]], int(kuo[1]))
    if layout == "indexed" or (layout == "auto" and names and names[0] in INDEX_NAMES):
        rest = [row[1:] for row in table]
        if not rest[0]:
            raise InputError("it has no column beside the index")
        by_coordinate = len(rest[0]) == 1 or names[:1] in (["j"], ["dim"], ["dimension"])
        return Found([list(column) for column in zip(*rest)] if by_coordinate else rest)
    if layout == "columns":
        return Found([list(column) for column in zip(*table)])
    if layout == "auto" and "n" in names:
        raise InputError("it has a column named N: remove it, and pass --N")
    return Found(table) if layout == "rows" or header else _unlabelled_table(table, d)
