"""Reading generating vectors from a table, which has a vector in each row or in a column.

The table may have a title, a header and further columns.
"""

import re
from itertools import pairwise

from ...reference import InputError
from ...reference.inputs import shown
from . import published
from .displays import Stated
from .found import (
    Found,
    Role,
    Wanted,
    all_whole,
    ambiguous,
    component_order,
    is_numbering,
    laid_out,
    may_name_modulus,
    of_one_size,
    role,
    unclear,
)
from .text import Row, is_number, split, whole

MISSING_VALUES = {"nan", "na", "n/a", "inf", "infinity", "null", "none"}


def _integers(rows: list[Row], columns: list[int] | None = None) -> list[list[int]]:
    """Return the cells in these `columns` of the rows as integers. None selects all the columns."""
    chosen = [(row.line, [row.cells[j] for j in columns or range(len(row.cells))]) for row in rows]
    plain = any(cell.isdecimal() for _, cells in chosen for cell in cells)
    return [[whole(cell, line, plain) for cell in cells] for line, cells in chosen]


def _cells_are_numbering(cells: list[str]) -> bool:
    """Return whether the cells run 0, 1, 2, … or 1, 2, 3, …, also if written as 1.0 or 1:."""
    cells = [re.sub(r"\.0*$|:$", "", cell) for cell in cells]
    return all(cell.isdecimal() and len(cell) < 9 for cell in cells) and is_numbering(
        [*map(int, cells)]
    )


def _column_is_numbering(rows: list[Row], column: int = 0) -> bool:
    return _cells_are_numbering([row.cells[column] for row in rows])


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Return whether the `cells` of a row can be the header of the rows `below`.

    That is so if no cell is a number. It is also so if the cells are the numbers 0, 1, … that
    pandas writes as column names, and the rows below start with an extra column that numbers them.
    """
    names = cells[1:] if not cells[0] else cells
    if names == [str(n) for n in range(len(names))]:
        return {len(row.cells) for row in below} == {len(names) + 1} and _column_is_numbering(below)
    return not any(map(is_number, cells))


def _refuse_unless_title(row: Row, width: int) -> None:
    """Raise InputError if a row above the header or the data looks like data, and not like a title.

    It may be a row of data with a label, a typing error or a missing value, which must not be
    dropped in silence. `width` is the number of columns in the data.
    """
    first, *rest = row.cells
    label = first.endswith((":", "=")) or role(first) in ("vector", "component")
    looks_like_data = (
        rest
        and all(map(is_number, rest))
        and (label or len(rest) in (width - 1, width) and width > 1 or len(rest) > 1)
    )
    holds_assignment = re.search(r"[=:]\s*\d+$", first) and (rest or width == 1)
    if looks_like_data or holds_assignment or first.lower().lstrip("-") in MISSING_VALUES:
        raise InputError(
            f"line {row.line} starts with {shown(first)}, so it is not a row of integers, and it "
            "is no header either: correct it, or make it a comment with #"
        )


def _without_labels(rows: list[Row], wanted: Wanted) -> list[Row]:
    """Return the rows without their first column if it holds words, as in "z 1 55", else unchanged.

    If a row has a label for a vector, such as z, then rows of errors, times and the like are
    dropped and reported to `wanted.ignore`. A row that only numbers the columns is then dropped
    too, and a row that is labelled as N or d raises InputError.
    """

    def labelled(row: Row) -> bool:
        first, *rest = row.cells
        return bool(rest) and first[:1].isalpha() and all(map(is_number, rest))

    if not labelled(rows[-1]) or any(is_number(row.cells[0]) for row in rows):
        return rows
    kept, has_vector_row = [], any(role(row.cells[0]) == "vector" for row in filter(labelled, rows))
    for row in rows:
        first, *rest = row.cells
        kind = role(first) if labelled(row) else None
        if has_vector_row and kind in ("other", "vague"):
            wanted.ignore(first)
            continue
        if has_vector_row and _cells_are_numbering(rest) and kind in ("coordinate", "index"):
            continue
        if has_vector_row and (kind in ("size", "coordinate") or may_name_modulus(first)):
            raise InputError(
                f"line {row.line} is labelled {shown(first)}, but N and d cannot be read from a "
                "row: make it a column"
            )
        has_label_column = len(row.cells) == len(rows[-1].cells) or kind
        kept.append(row._replace(cells=rest) if has_label_column else row)
    return kept


def _header(row: Row, data: list[Row]) -> list[str] | None:
    """Return the column names in `row`, which is just above `data`, or None if it is no header.

    An index column without a name gets the name "". There may be more names than `data` has
    columns, if the extra ones are for values such as notes. Raise InputError if the row is clearly
    a header, but otherwise has the wrong number of names.
    """
    names, width, roles = row.cells, len(data[0].cells), [role(name) for name in row.cells]
    if not _is_header(names, data):
        return None
    if row.spaced and len(names) > 1:  # a title may have as many words as there are columns
        starts_like_header = names[0].lower() in ("z", "z_j") or roles[0] in (
            "coordinate",
            "index",
            "component",
        )
        if roles.count("vector") > 1 or (
            "unknown" in roles and not starts_like_header and "component" not in roles
        ):
            return None
    all_known = "unknown" not in roles
    if (
        len(names) == width - 1
        and all_known
        and _column_is_numbering(data)
        and (data[1:] or data[0].cells[0] == "0")
    ):
        return ["", *names]  # pandas and R print no name above the index
    is_list_of_names = len(names) > 1 and not row.spaced and {"component", "vector"} & set(roles)
    has_spare_names = (
        is_list_of_names
        and len(names) > width
        and set(roles[width:]) <= {"other", "vague", "unknown"}
    )
    if len(names) == width or has_spare_names:
        return names
    if is_list_of_names or set(roles) == {"component"}:
        raise InputError(f"its header has {len(names)} names, but its rows have {width} entries")
    return None


def _header_and_data(rows: list[Row], wanted: Wanted) -> tuple[list[str] | None, list[Row]]:
    """Return (the names of the columns or None, the rows of data), without titles and row labels.

    Under a header, short rows are padded with empty cells. Raise InputError if there are no data,
    or if the rows otherwise differ in length. Labelled rows that are dropped, such as a row of
    errors, are reported to `wanted.ignore`.
    """
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = _without_labels([row._replace(cells=row.cells[margin:]) for row in rows], wanted)
    # The data start at the first row with a number in the column where the last row has its first.
    column = next((j for j, cell in enumerate(rows[-1].cells) if is_number(cell)), 0)
    starts = (
        i for i, row in enumerate(rows) if any(map(is_number, row.cells[column : column + 1]))
    )
    start = next(starts, None)
    if start is None:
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
    """Raise InputError if the first entries of the `vectors` may be N or d, and not components.

    For example, [1021, 1, 275] may be N and then a vector. The argument N is the user's number of
    points, or None. The message suggests the option --layout with the value `layout`, which reads
    all the entries as components.
    """
    first = vectors[0]
    starts_with_N = all(len(z) > 2 and z[0] > max(z[1:]) and z[1] == 1 for z in vectors)
    starts_with_d = len(first) > 3 and all(z[0] == len(z) - 1 and z[1] == 1 for z in vectors)
    starts_with_both = (
        len(first) > 3 and len(first) - 2 in first[:2] and max(first[:2]) > max(first[2:])
    )
    if starts_with_both and first[2] == 1:
        readings = f"{first[0]} and {first[1]} could be d and N", "components"
    elif starts_with_N or starts_with_d or any(z[0] == N and len(z) > 1 for z in vectors):
        readings = f"the leading {first[0]} could be {'d' if starts_with_d else 'N'}", "a component"
    else:
        return
    raise ambiguous(*readings, f"Remove or name it, as in 'N = 1021', or pass --layout {layout}")


def _read_column(rows: list[Row], comments: str, N: int | None) -> Found:
    """Return the one vector in a table with a single column, and N if the column states it.

    The column may start with d and N, as in the files of LDData and LatNet Builder. It is read so
    if the file's `comments` mark that format. It is also read so if the numbers fit, and either the
    comments mention d or N, or the second number is the argument N, which the user gave. Raise
    InputError if the column remains ambiguous.
    """
    values, remarks = [c for (c,) in _integers(rows)], comments.split("\n")
    marked = re.search(r"^[^\S\n]*lattice\s*(#|$)|parameters for a lattice", comments, re.M | re.I)
    may_have_header = (
        len(values) > 2 and values[0] == len(values) - 2 and max(values[2:]) < values[1]
    )
    commented = re.search(r"\b(dimensions?|modulus|points)\b", comments, re.I)
    if marked or (may_have_header and (commented or values[1] == N)):
        if len(values) < 3:
            raise InputError("it ends inside its header of d and N")
        return published.vector_after_header(values[0], values[1], values[2:])
    if may_have_header and values[0] > 1:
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


def _read_rows(table: list[list[int]], wanted: Wanted) -> Found:
    """Return the vectors of a table for which no header or layout says how to read it.

    Each row is a vector. The exception is a table of two columns, j and z_j, which gives one vector
    if the user's dimension `wanted.d` is above 2. Raise InputError if the table is ambiguous: its
    first column may be an index, its first row may be a header, its columns may be the vectors, or
    its rows may start with N or d.
    """
    first, width, d = [row[0] for row in table], len(table[0]), wanted.d
    if len(table) > 1 and is_numbering(first):
        if width == 2 and d and d > 2:
            return laid_out(table, "indexed")
        if width == 2 or d != width:
            readings = "the first column counts the rows, so it could be an index", "a component"
            raise ambiguous(*readings, "Pass --layout indexed or --layout rows")
    if len(table) > 1 and is_numbering(table[0]) and (width > 2 or table[0][0] == 0):
        readings = f"its first row {table[0][0]}, {table[0][1]}, … could be a header", "a vector"
        raise ambiguous(*readings, "Remove it, or pass --layout rows")
    if len(table) > 1 and set(table[0]) == {1} and set(first) != {1}:
        readings = "its first row is all 1, so each column could be a vector", "each row"
        raise ambiguous(*readings, "Pass --layout columns or --layout rows")
    _refuse_leading_size(table, wanted.N, "rows")
    return Found(table)


def _column_cells(rows: list[Row], j: int) -> list[str]:
    return [row.cells[j] for row in rows]


def _roles(header: list[str], rows: list[Row]) -> list[Role]:
    """Return what each column holds, such as "vector", "size" (N) or "index", judged by `header`.

    A column named p or prime is "size" if no other column is, and no component in `rows` exceeds
    its entry in the same row. If the header is a, b, c, … in order, every column is "unknown".
    """
    if all(len(name.lower()) == 1 for name in header) and is_numbering(
        [ord(n.lower()) - 96 for n in header]
    ):
        return ["unknown"] * len(header)  # a, b, c, …
    roles: list[Role] = [role(name) for name in header]
    whole_columns = [j for j in range(len(header)) if all_whole(_column_cells(rows, j))]
    named = [j for j in whole_columns if roles[j] in ("component", "vector")]
    components = named or [j for j in whole_columns if roles[j] == "unknown"]
    for j in whole_columns:
        if "size" in roles or not may_name_modulus(header[j]) or not set(components) - {j}:
            continue
        if all(row[0] == max(row) for row in _integers(rows, [j, *components])):
            roles[j] = "size"
    return roles


def _vector_columns(header: list[str], rows: list[Row], roles: list[Role]) -> list[int]:
    """Return the indices of the columns with the vectors. Raise InputError if that is unclear.

    `roles` says what each name in `header` implies. The columns are z1, z2, … in that order, or
    else the one column with a name such as z, or else the columns of numbers with unrecognised
    names.
    """
    if "component" in roles:
        return component_order(header)
    named = [j for j, kind in enumerate(roles) if kind == "vector"]
    if len(named) == 1:
        return named
    cells = [_column_cells(rows, j) for j in range(len(roles))]
    vague = [j for j, kind in enumerate(roles) if kind == "vague" and all_whole(cells[j])]
    unknown = [
        j for j, kind in enumerate(roles) if kind == "unknown" and any(map(is_number, cells[j]))
    ]
    candidates = named or sorted(vague + unknown)
    if not candidates or named or (vague and len(candidates) > 1):
        raise unclear([header[j] for j in candidates] or header)
    return candidates


def _rows_for_dimension(
    header: list[str], rows: list[Row], column: int, d: int | None
) -> list[Row]:
    """Return the rows whose entry in `column` is the dimension d. Raise InputError if none is.

    This serves tables that list a Korobov generator for each dimension.
    """
    kept = [row for row, (stated,) in zip(rows, _integers(rows, [column])) if stated == d]
    if not kept:
        raise InputError(f"its column {header[column]} has no row for the dimension {d}")
    return kept


def _read_named_columns(header: list[str], rows: list[Row], wanted: Wanted) -> Found:
    """Return the vectors of a table with a `header`, and N if a column states it.

    The names in the header say which columns hold the vectors, their N, an index, or something
    else. Each row of the vectors' columns is one vector. Each column is a vector instead if there
    is only one, or if another column numbers the coordinates. `wanted.layout` overrides that
    choice. If the rows have different N, only those with the user's N, `wanted.N`, are kept.
    """
    roles = _roles(header, rows)

    def having(*kinds: str) -> list[int]:
        return [j for j, kind in enumerate(roles) if kind in kinds]

    chosen, sizes = _vector_columns(header, rows, roles), having("size")[:1]
    numbered = "component" in roles
    for j, name in enumerate(header):
        only_counts = roles[j] == "index" and _column_is_numbering(rows, j)
        is_read = j in chosen or j in sizes or roles[j] == "coordinate"
        if not (is_read or only_counts) and all_whole(_column_cells(rows, j)):
            wanted.ignore(name or f"column {j + 1}")
    if wanted.layout == "korobov":
        if len(chosen) > 1:
            raise unclear([header[j] for j in chosen])
        for j in having("coordinate"):
            roles[j] = "index"
            if header[j].lower() != "j":
                rows = _rows_for_dimension(header, rows, j, wanted.d)
    table = _integers(rows, chosen)
    by_coordinate = len(rows) > 1 and any(
        _column_is_numbering(rows, j) for j in having("coordinate")
    )
    dimension_columns = [] if by_coordinate else having("coordinate")
    for j in dimension_columns:
        stated = {c for (c,) in _integers(rows, [j])}
        if stated not in ({len(chosen)}, {len(rows)}):
            raise InputError(
                f"its column {header[j]}, which holds {min(stated)}, neither numbers the "
                "coordinates nor gives the dimension: rename or remove that column"
            )
    if wanted.layout == "indexed" and chosen[0] == 0:
        return laid_out(table, "indexed")
    if (
        wanted.layout == "auto"
        and len(chosen) > 1
        and not (numbered or by_coordinate or having("index"))
    ):
        _read_rows(table, wanted)  # only to refuse an ambiguous table
    usual = "columns" if by_coordinate or len(chosen) == 1 else "rows"
    layout = wanted.layout if wanted.layout in ("rows", "columns") else usual
    groups: dict[int | None, list[list[int]]] = {}
    size_column = _integers(rows, sizes) if sizes else [[None]] * len(table)
    for row, (N,) in zip(table, size_column):
        groups.setdefault(N, []).append(row)
    return of_one_size([laid_out(g, layout)._replace(N=N) for N, g in groups.items()], wanted.N)


def _search_log(rows: list[Row]) -> Found | None:
    """Return the vector in the log of a component-by-component search, or None for other rows.

    Each row of such a log holds j, z_j, and then errors as decimal fractions.
    """
    cells = [cell for row in rows for cell in row.cells[2:]]
    inexact = all(re.fullmatch(r"\d*\.\d+([eE][-+]?\d+)?|\d[eE]-\d+", cell) for cell in cells)
    plain = all(cell.isdecimal() for row in rows for cell in row.cells[:2])
    if len(rows) > 1 and cells and inexact and plain and _column_is_numbering(rows):
        return laid_out(_integers(rows, [1]), "columns")
    return None


def read(text: str, comments: str, name: str, wanted: Wanted, stated: Stated) -> Found:
    """Return the vectors, and N if the table states it, from a `text` that is a table.

    `comments` has the file's comments, which may announce a header of d and N. `name` is the file's
    name, which gives N in Frances Kuo's files. `wanted` has the user's N, d and layout. `stated`
    holds what other lines of the file said about the dimension and the shape. Raise InputError if
    the table is malformed or ambiguous.
    """
    rows = split(re.sub(r"^ *\w+ *= *$", "", text, flags=re.M))  # without MATLAB's line "z ="
    if not rows:
        raise InputError("it holds no rows of integers")
    header, rows = _header_and_data(rows, wanted)
    layout = "indexed" if stated.indexed else wanted.layout
    if header and (len(header) > 1 or role(header[0]) in ("vector", "component")):
        return _read_named_columns(header, rows, wanted)
    found = _search_log(rows) if layout == "auto" else None
    if found:
        return found
    table = _integers(rows)
    if stated.shape and len(table[0]) == 1 and layout != "indexed":
        layout = "columns"
    if layout != "auto" or stated.shape:
        return laid_out(table, layout)
    if len(table[0]) == 1:
        return _read_column(rows, comments, wanted.N)
    wanted = wanted._replace(d=stated.d or wanted.d)
    return published.kuo(name, table) or _read_rows(table, wanted)
