"""From the bytes of a file to rows of cells, and from a cell to an integer.

No pattern in this package may scan a long run again from each of its places, or a file of spaces
would take hours. Hence the possessive `*+`, the lookbehinds, and `[^\\S\\n]` after `^`.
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
    return unicodedata.normalize("NFKC", text) if not re.search("[²³¹⁰-⁹]", text) else text


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = line.split()
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split(text: str) -> list[Row]:
    """The rows that hold something."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    body = "".join(data for _, data in lines if not re.search("[A-DF-Za-df-z]", data))
    separator = next((mark for mark in ";|," if mark in body), None)
    if not body:  # every row has text, which may hold any mark: take the most frequent one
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
    return bool(re.match(r"[-+]?\.?[0-9]", cell))


def ordinal(digits: str) -> int:
    """The number in a label, a key or a heading. It takes all that `str.isdecimal` does."""
    if len(digits) > MAX_CELL_DIGITS:
        raise InputError(f"{shown(digits)} has too many digits to count anything")
    return int(digits)


def whole(cell: str, line: int, plain_neighbours: bool = False) -> int:
    """The integer in a cell, which may be written as numpy or a spreadsheet writes floats."""
    where, match = f"line {line}: {shown(cell)}", _NUMBER.fullmatch(cell)
    if not cell:
        raise InputError(f"line {line} has an empty cell")
    if re.fullmatch(r"0x[0-9a-fA-F]{1,32}", cell):  # as Julia shows unsigned integers
        return int(cell, 16)
    if not match or len(cell) > MAX_CELL_DIGITS:
        raise InputError(f"{where} is not an integer in plain digits")
    decimals, exponent = match[1] or "", int(match[2] or 0)
    value = Decimal(cell.replace(",", "."))
    grouped = len(decimals) == 3 and not match[2] and (plain_neighbours or int(decimals))
    if grouped:
        raise InputError(f"{where} is ambiguous: write integers without a thousands separator")
    if value != int(value):
        raise InputError(f"{where} is not an integer")
    if exponent > len(decimals) or (match[2] and abs(value) > 2**53):
        raise InputError(f"{where} may have been rounded: write all its digits")
    return int(value)


def size(text: str, line: int) -> int:
    """A number of points, which may be a power such as 2^10."""
    power = re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d{1,2})", text)
    return int(power[1]) ** int(power[2]) if power else whole(text, line)
