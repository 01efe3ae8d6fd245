"""Decoding a text file, splitting it into rows of cells, and reading a cell as an integer.

No regular expression in this package may rescan a long run of characters from each position in it.
That takes quadratic time, so a file of spaces would take hours. This is the reason for the
possessive `*+`, the lookbehinds, and `[^\\S\\n]` after `^`.
"""

import codecs
import csv
import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from ...reference import InputError, LimitError
from ...reference.inputs import shown

MAX_CELL_DIGITS = 40
MAX_LINES = 50_000
MAX_CELLS = 300_000
ARCHIVE = "it is a spreadsheet or an archive: save it as CSV, plain text or .npy"
_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,]([0-9]*))?(?:[eE]([-+]?[0-9]{1,3}))?")


class Row(NamedTuple):
    line: int
    cells: list[str]
    spaced: bool  # whether only spaces separate the cells


def decode(content: bytes) -> str:
    """Return the text of a file, with its encoding detected and its invisible characters removed.

    Raise InputError for a binary file. Raise LimitError for more than MAX_LINES (50,000) lines or
    MAX_CELLS (300,000) entries.
    """
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(ARCHIVE)
    encoding, head = "utf-8-sig", content[:64]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # In a legacy code page only titles and comments are affected: digits are ASCII in all of them.
    text = content.decode(encoding, "replace")
    if "\0" in text:
        raise InputError("it is not a text file")
    text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", text).replace("\u2212", "-")
    lines = text.splitlines()
    if len(lines) > MAX_LINES or len(re.findall(r"[^\s,;|]+|[][(){}]", text)) > MAX_CELLS:
        raise LimitError(f"it has more than {MAX_LINES} lines or {MAX_CELLS} entries")
    text = "\n".join(map(str.rstrip, lines))
    has_superscripts = re.search("[²³¹⁰-⁹]", text)  # normalising would turn 2² into 22
    return text if has_superscripts else unicodedata.normalize("NFKC", text)


def _cells(line: str, separator: str | None) -> list[str]:
    """Return the line's cells, without quotes and without the empty cells at its end.

    If `separator` is None, the line is split at white space.
    """
    if separator is None:
        cells = line.split()
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split(text: str) -> list[Row]:
    """Return the nonempty rows of the text, split into cells at the separator that it seems to use.

    The separator is a semicolon, a bar, a comma, a tab, or else any white space.
    """
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    body = "".join(data for _, data in lines if not re.search("[A-DF-Za-df-z]", data))
    separator = next((mark for mark in ";|," if mark in body), None)
    if not body:  # every row has words, which may hold any separator: take the most frequent one
        body = "".join(data for _, data in lines)
        separator = max((mark for mark in ";|," if mark in body), key=body.count, default=None)
    if "\t" in body and (separator is None or (separator == "," and not re.search(r",\s", body))):
        separator = "\t" if not re.search("[0-9] +[0-9]", body) else None
    try:
        rows = [Row(number, _cells(data, separator), separator is None) for number, data in lines]
    except csv.Error as error:
        raise InputError(f"it is not a table: {error}") from None
    return [row for row in rows if row.cells]


def is_number(cell: str) -> bool:
    """Return whether the cell starts as a number does, whatever follows."""
    return bool(re.match(r"[-+]?\.?[0-9]", cell))


def ordinal(digits: str) -> int:
    """Return int(digits), for a label, key or heading. Raise InputError beyond 40 digits.

    Any string that passes `str.isdecimal` is accepted, so the digits need not be ASCII.
    """
    if len(digits) > MAX_CELL_DIGITS:
        raise InputError(f"{shown(digits)} has too many digits to be an index or a size")
    return int(digits)


def whole(cell: str, line: int, plain_neighbours: bool = False) -> int:
    """Return the integer in a cell, which may also be hexadecimal, or a float like 2.75e+02.

    Raise InputError, which cites the line number `line`, if the cell is not an integer, may have
    been rounded (1e6), or may have a thousands separator (1.024). `plain_neighbours` says that
    other cells of the table are written as digits alone. Then even 2.000 is refused, since it may
    mean 2000.
    """
    where, match = f"line {line}: {shown(cell)}", _NUMBER.fullmatch(cell)
    if not cell:
        raise InputError(f"line {line} has an empty cell")
    if re.fullmatch(r"0x[0-9a-fA-F]{1,32}", cell):  # as Julia shows unsigned integers
        return int(cell, 16)
    if not match or len(cell) > MAX_CELL_DIGITS:
        raise InputError(f"{where} is not an integer in plain digits")
    decimals, exponent = match[1] or "", int(match[2] or 0)
    value = Decimal(cell.replace(",", "."))
    may_be_thousands = len(decimals) == 3 and not match[2] and (plain_neighbours or int(decimals))
    if may_be_thousands:
        raise InputError(f"{where} is ambiguous: write integers without a thousands separator")
    if value != int(value):
        raise InputError(f"{where} is not an integer")
    if exponent > len(decimals) or (match[2] and abs(value) > 2**53):
        raise InputError(f"{where} may have been rounded: write all its digits")
    return int(value)


def size(text: str, line: int) -> int:
    """Return the number of points that `text` states, as an integer or a power such as 2^10.

    Otherwise raise InputError, which cites the line number `line`.
    """
    power = re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d{1,2})", text)
    return int(power[1]) ** int(power[2]) if power else whole(text, line)
