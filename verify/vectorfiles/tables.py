"""Vectors as a table: one a row, or one in a column, perhaps with a header and further columns."""

import re
from itertools import pairwise

from ...reference import InputError
from ...reference.inputs import shown
from . import published
from .displays import Stated
from .found import Found, Wanted, ambiguous, counts, in_order, laid_out, of_one_size, role
from .text import Row, is_number, split, whole

MISSING_VALUES = {"nan", "na", "n/a", "inf", "infinity", "null", "none"}


def _integers(rows: list[Row], columns: list[int] | None = None) -> list[list[int]]:
    chosen = [(row.line, [row.cells[j] for j in columns or range(len(row.cells))]) for row in rows]
    plain = any(cell.isdecimal() for _, cells in chosen for cell in cells)
    return [[whole(cell, line, plain) for cell in cells] for line, cells in chosen]


def _numbering(cells: list[str]) -> bool:
    cells = [re.sub(r"\.0*$|:$", "", cell) for cell in cells]
    return all(cell.isdecimal() and len(cell) < 9 for cell in cells) and counts([*map(int, cells)])


def _counts(rows: list[Row], column: int = 0) -> bool:
    return _numbering([row.cells[column] for row in rows])


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Names, or the numbers that pandas writes above the columns of a table with an index."""
    names = cells[1:] if not cells[0] else cells
    if names == [str(n) for n in range(len(names))]:
        return {len(row.cells) for row in below} == {len(names) + 1} and _counts(below)
    return not any(map(is_number, cells))


def _refuse_unless_title(row: Row, width: int) -> None:
    """A line above the header or the data must not be data itself, with a label or a fault."""
    first, *rest = row.cells
    label = first.endswith((":", "=")) or role(first) in ("vector", "component")
    numeric = (
        rest
        and all(map(is_number, rest))
        and (label or len(rest) in (width - 1, width) and width > 1 or len(rest) > 1)
    )
    joined = re.search(r"[=:]\s*\d+$", first) and (rest or width == 1)
    if numeric or joined or first.lower().lstrip("-") in MISSING_VALUES:
        raise InputError(f"line {row.line} starts with {shown(first)}, but is no header either")


def _unlabelled(rows: list[Row]) -> list[Row]:
    """Without a first column of words, if every row of numbers has one."""

    def labelled(row: Row) -> bool:
        first, *rest = row.cells
        return bool(rest) and first[:1].isalpha() and all(map(is_number, rest))

    if not labelled(rows[-1]) or any(is_number(row.cells[0]) for row in rows):
        return rows
    kept, named = [], any(role(row.cells[0]) == "vector" for row in filter(labelled, rows))
    for row in rows:
        first, *rest = row.cells
        kind = role(first) if labelled(row) else None
        if named and (kind == "other" or (_numbering(rest) and kind in ("coordinate", "index"))):
            continue
        if named and kind in ("size", "coordinate"):
            raise InputError(f"line {row.line} is labelled {shown(first)}: make it a column")
        kept.append(
            row._replace(cells=rest) if len(row.cells) == len(rows[-1].cells) or kind else row
        )
    return kept


def _header(row: Row, data: list[Row]) -> list[str] | None:
    """The names of the columns, if the row above the data holds them and is no title."""
    names, width, roles = row.cells, len(data[0].cells), [role(name) for name in row.cells]
    if not _is_header(names, data):
        return None
    if row.spaced and len(names) > 1:  # as many words may be a title
        leads = names[0].lower() in ("z", "z_j") or roles[0] in ("coordinate", "index", "component")
        if roles.count("vector") > 1 or (
            "unknown" in roles and not leads and "component" not in roles
        ):
            return None
    known = "unknown" not in roles
    if (
        len(names) == width - 1
        and known
        and _counts(data)
        and (data[1:] or data[0].cells[0] == "0")
    ):
        return ["", *names]  # pandas and R print no name above the index
    listed = len(names) > 1 and not row.spaced and {"component", "vector"} & set(roles)
    spare = listed and len(names) > width and set(roles[width:]) <= {"other", "unknown"}
    if len(names) == width or spare:
        return names
    if listed or set(roles) == {"component"}:
        raise InputError(f"its header has {len(names)} names, its rows {width} entries")
    return None


def _header_and_data(rows: list[Row]) -> tuple[list[str] | None, list[Row]]:
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = _unlabelled([row._replace(cells=row.cells[margin:]) for row in rows])
    # The data start at the first row with a number in the column where the last row has its first.
    column = next((j for j, cell in enumerate(rows[-1].cells) if is_number(cell)), 0)
    starts = (
        i for i, row in enumerate(rows) if any(map(is_number, row.cells[column : column + 1]))
    )
    if (start := next(starts, None)) is None:
        raise InputError("it holds no rows of integers")
    start += _is_header(rows[start].cells, rows[start + 1 :])
    data = rows[start:]
    header = _header(rows[start - 1], data) if start else None
    for row in rows[: start - bool(header and len(header) > 1)]:
        _refuse_unless_title(row, len(data[0].cells))
    width = len(header or data[0].cells)
    for row in data:
        if len(row.cells) > width or (len(row.cells) < width and not header):
            raise InputError(
                f"line {row.line} has {len(row.cells)} entries, but line {data[0].line} has "
                f"{width}: put a vector that runs over several lines in brackets"
            )
    return header, [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in data]


def _refuse_leading_size(vectors: list[list[int]], N: int | None, layout: str) -> None:
    """A row or column that starts with N or d looks like a vector with more components."""
    first = vectors[0]
    sized = all(len(z) > 2 and z[0] > max(z[1:]) and z[1] == 1 for z in vectors)
    counted = len(first) > 3 and all(z[0] == len(z) - 1 and z[1] == 1 for z in vectors)
    both = len(first) > 3 and len(first) - 2 in first[:2] and max(first[:2]) > max(first[2:])
    if both and first[2] == 1:
        readings = f"{first[0]} and {first[1]} could be d and N", "components"
    elif sized or counted or any(z[0] == N and len(z) > 1 for z in vectors):
        readings = f"the leading {first[0]} could be {'d' if counted else 'N'}", "a component"
    else:
        return
    raise ambiguous(*readings, f"Remove or name it, as in 'N = 1021', or pass --layout {layout}")


def _column(rows: list[Row], comments: str, N: int | None) -> Found:
    """One vector, perhaps after d and N as in LDData and LatNet Builder."""
    values, remarks = [c for (c,) in _integers(rows)], comments.split("\n")
    marked = re.search(r"^[^\S\n]*lattice\s*(#|$)|parameters for a lattice", comments, re.M | re.I)
    fits = len(values) > 2 and values[0] == len(values) - 2 and max(values[2:]) < values[1]
    commented = re.search(r"\b(dimensions?|modulus|points)\b", comments, re.I)
    if marked or (fits and (commented or values[1] == N)):
        if len(values) < 3:
            raise InputError("it ends inside its header of d and N")
        return published.counted(values[0], values[1], values[2:])
    if fits and values[0] > 1:
        readings = f"{values[0]} and {values[1]} could be d and N", "components"
        raise ambiguous(*readings, "Add the first line '# lattice', or pass --layout columns")
    for above, row in pairwise(rows):
        if row.line - above.line > 2 and any(remarks[row.line - 2 : row.line - 1]):  # a heading
            readings = f"line {row.line} starts something new", "it goes on with the vector"
            raise ambiguous(*readings, "Write each as name = [...], or pass --layout columns")
    if len(values) > 1 and values[0] == 0:
        readings = "its first line 0 could be the header that pandas writes", "a component"
        raise ambiguous(*readings, "Remove it, or pass --layout columns")
    _refuse_leading_size([values], N, "columns")
    return Found([values])


def _rows(table: list[list[int]], wanted: Wanted) -> Found:
    """A table that nothing marks: one vector a row, unless it looks like something else too."""
    first, width, d = [row[0] for row in table], len(table[0]), wanted.d
    if len(table) > 1 and counts(first):
        if width == 2 and d and d > 2:
            return laid_out(table, "indexed")
        if width == 2 or d != width:
            readings = "the first column counts the rows, so it could be an index", "a component"
            raise ambiguous(*readings, "Pass --layout indexed or --layout rows")
    if len(table) > 1 and counts(table[0]) and (width > 2 or table[0][0] == 0):
        readings = f"its first row {table[0][0]}, {table[0][1]}, … could be a header", "a vector"
        raise ambiguous(*readings, "Remove it, or pass --layout rows")
    if len(table) > 1 and set(table[0]) == {1} and set(first) != {1}:
        readings = "its first row is all 1, so each column could be a vector", "each row"
        raise ambiguous(*readings, "Pass --layout columns or --layout rows")
    _refuse_leading_size(table, wanted.N, "rows")
    return Found(table)


def _named(header: list[str], rows: list[Row], wanted: Wanted) -> Found:
    """The names say which columns hold vectors, their N, an index, or something else."""
    roles = [role(name) for name in header]
    if all(len(name) == 1 for name in header) and counts([ord(n.lower()) - 96 for n in header]):
        roles = ["unknown"] * len(header)  # a, b, c, …

    def having(*kinds: str) -> list[int]:
        return [j for j, kind in enumerate(roles) if kind in kinds]

    numbered = having("component") and in_order(header)
    numeric = [j for j in having("unknown") if any(is_number(row.cells[j]) for row in rows)]
    chosen = numbered or having("vector") or numeric
    if not chosen or (not numbered and len(chosen) > 1 and having("vector")):
        raise InputError(
            f"which of {', '.join(header[:8])} holds the vectors is not clear: name it z"
        )
    table, sizes = _integers(rows, chosen), having("size")[:1]
    by_coordinate = len(rows) > 1 and any(_counts(rows, j) for j in having("coordinate"))
    for j in having("coordinate") if not by_coordinate else ():
        if (stated := {c for (c,) in _integers(rows, [j])}) not in ({len(chosen)}, {len(rows)}):
            raise InputError(
                f"its column {header[j]}, with {min(stated)}, is neither an index nor d"
            )
    if wanted.layout == "indexed" and chosen[0] == 0:
        return laid_out(table, "indexed")
    if (
        wanted.layout == "auto"
        and len(chosen) > 1
        and not (numbered or by_coordinate or having("index"))
    ):
        _rows(table, wanted)
    usual = "columns" if by_coordinate or len(chosen) == 1 else "rows"
    layout = wanted.layout if wanted.layout in ("rows", "columns") else usual
    groups: dict[int | None, list[list[int]]] = {}
    for row, (N,) in zip(table, _integers(rows, sizes) if sizes else [[None]] * len(table)):
        groups.setdefault(N, []).append(row)
    return of_one_size([laid_out(g, layout)._replace(N=N) for N, g in groups.items()], wanted.N)


def _search_log(rows: list[Row]) -> Found | None:
    """The j, z_j and error that a component-by-component search prints."""
    cells = [cell for row in rows for cell in row.cells[2:]]
    inexact = all(re.fullmatch(r"\d*\.\d+([eE][-+]?\d+)?|\d[eE]-\d+", cell) for cell in cells)
    plain = all(cell.isdecimal() for row in rows for cell in row.cells[:2])
    if len(rows) > 1 and cells and inexact and plain and _counts(rows):
        return laid_out(_integers(rows, [1]), "columns")
    return None


def read(text: str, comments: str, name: str, wanted: Wanted, stated: Stated) -> Found:
    if not (rows := split(re.sub(r"^ *\w+ *= *$", "", text, flags=re.M))):
        raise InputError("it holds no rows of integers")
    header, rows = _header_and_data(rows)
    layout = "indexed" if stated.indexed else wanted.layout
    if header and (len(header) > 1 or role(header[0]) in ("vector", "component")):
        return _named(header, rows, wanted)
    if layout == "auto" and (found := _search_log(rows)):
        return found
    table = _integers(rows)
    if stated.shape and len(table[0]) == 1 and layout != "indexed":
        layout = "columns"
    if layout != "auto" or stated.shape:
        return laid_out(table, layout)
    if len(table[0]) == 1:
        return _column(rows, comments, wanted.N)
    wanted = wanted._replace(d=stated.d or wanted.d)
    return published.kuo(name, table) or _rows(table, wanted)
