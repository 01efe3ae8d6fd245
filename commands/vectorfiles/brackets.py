"""Reading generating vectors in brackets, as programming languages and data formats write them.

The text is only parsed, and never run as code.
"""

import re
from collections import Counter
from typing import Any, NamedTuple

from ...reference import InputError
from ...reference.inputs import shown
from .found import (
    Found,
    Wanted,
    all_whole,
    ambiguous,
    component_order,
    from_nested,
    is_numbering,
    may_name_modulus,
    of_one_size,
    role,
    unclear,
)
from .text import ordinal, whole

MAX_DEPTH = 8
_TOKEN = re.compile(
    r"""(?P<number>[-+]?\.?\d(?:[eE][-+]\d|[\w.])*)"""
    r"""|(?P<declared>[^\W\d]\w*(?: ?[\[(] ?\w* ?[\])]){1,8}(?=\s*(?:=|\{)))"""
    r"""|(?P<word>[^\W\d][\w.]*(?:::\w+)*(?:<[\w:<>, ]{0,200}>)?)"""
    r"""|(?P<string>"[^"\n]*"|'[^'\n]*')|(?P<mark><-|\S)"""
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
# Calls and types that only wrap their content.
_WRAPPERS = (
    r"(\w+\.)?(c|list|tuple|rbind|(as)?array|tensor|vector|u?int\d*|float\d*|double|bigint|any)"
)
_OPTIONS = ("dtype", "device")  # keyword arguments of such calls, which are dropped


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def present(text: str) -> bool:
    """Return whether brackets hold the text's data, and not just part of a title or header."""
    opens = r"(?:^|=|<-|:)[^\S\n]*[\w.]*[\[({](?:[^\S\n]|[\[({])*+\s*(?:[-\d\"']|[\w.]+\()"
    return bool(re.search(rf"{opens}|[\[({{]\s*\d+[a-zA-Z.]*[\s,;]+\d", text, re.M))


class _Parser:
    """A parser of assignments and nested brackets.

    Brackets become lists, or dictionaries if their entries have names. Each number, word or string
    inside them stays a `Token`.
    """

    def __init__(self, text: str) -> None:
        lines = enumerate(text.splitlines(), 1)
        found = ((match, n) for n, line in lines for match in _TOKEN.finditer(line))
        self.tokens = [Token(match.lastgroup or "", match[0], n) for match, n in found]
        self.tokens.append(Token("end", "", self.tokens[-1].line))
        self.tokens.reverse()  # so that pop() gives the next token
        self.in_assignment = False  # whether the current statement has had an =

    def peek(self, ahead: int = 0) -> Token:
        """Return the next token, or the one `ahead` places after it, without consuming anything."""
        return self.tokens[max(-len(self.tokens), -1 - ahead)]

    def starts_group(self) -> bool:
        """Return whether a bracket opens next, perhaps after the name of a call such as `array`."""
        wrapper = self.peek().kind == "word" and re.fullmatch(_WRAPPERS, self.peek().text, re.I)
        return self.peek(1 if wrapper else 0).text in _CLOSING

    def value(self, depth: int) -> Any:
        """Consume and return the next value: a Token, or the list or dictionary in brackets.

        A call such as int64(5) or array([1, 5]) gives its one argument. `depth` is the number of
        brackets that are already open.
        """
        if not self.starts_group():
            token = self.tokens.pop()
            if token.kind in ("mark", "end") or self.peek().text == "(":
                if token.kind == "end":
                    raise InputError("it ends inside its brackets")
                raise InputError(f"line {token.line}: {shown(token.text)} is not understood")
            return token
        name = self.tokens.pop().text if self.peek().kind == "word" else ""
        if depth > MAX_DEPTH:
            raise InputError("its brackets are nested too deeply")
        content = self.group(depth + 1)
        is_scalar_cast = re.search("int|float|double", name, re.I) and len(content) == 1
        is_array_call = len(content) == 1 and "array" in name.lower()
        return content[0] if is_scalar_cast or is_array_call else content

    def group(self, depth: int) -> Any:
        """Consume a pair of brackets, and return its content.

        That is a dictionary if the entries have names, a list of rows if semicolons separate the
        rows of a matrix, and otherwise a list.
        """
        opening = self.tokens.pop()
        rows: list[list[Any]] = [[]]
        named, commas = {}, False
        while self.peek().text != _CLOSING[opening.text]:
            if self.peek().text in (",", ";"):
                mark = self.tokens.pop().text
                if mark == "," and (self.peek().text == "," or not (rows[-1] or named)):
                    raise InputError(f"line {self.peek().line} has an empty entry")
                if mark == ",":
                    commas = True
                else:
                    rows.append([])
            elif self.peek(1).text in (":", "=") and (
                opening.text == "{" or self.peek().kind == "word"
            ):
                key, _ = self.tokens.pop().text.strip("\"'"), self.tokens.pop()
                if key in named:
                    raise InputError(f"line {opening.line} repeats the name {shown(key)}")
                named[key] = self.value(depth)
            else:
                rows[-1].append(self.value(depth))
        self.tokens.pop()
        rows = [row for row in rows if row]
        named = {key: value for key, value in named.items() if key not in _OPTIONS}
        if named and rows:
            raise InputError(f"line {opening.line}: {shown(next(iter(named)))} is not understood")
        if len(rows) == 1 and opening.text == "[" and self.in_assignment and not commas:
            self._refuse_wrapped_rows(rows[0])
        if len(rows) > 1 and max(map(len, rows)) > 1:
            return rows
        return named or [entry for row in rows for entry in row]

    def _refuse_wrapped_rows(self, entries: list[Any]) -> None:
        """Raise InputError if the `entries` of one list could also be the rows of a matrix.

        That is so if they span several lines, with the same number of entries, above 1, on each. In
        MATLAB and Julia a line break starts a new row, while numpy only wraps a long vector.
        """
        lengths = list(
            Counter(entry.line for entry in entries if isinstance(entry, Token)).values()
        )
        if len(lengths) > 1 and set(lengths) == {lengths[0]} != {1}:
            raise ambiguous(
                f"its brackets hold one vector with d = {sum(lengths)}",
                f"{len(lengths)} vectors with d = {lengths[0]}",
                "Put commas between all components, or a semicolon after each vector",
            )

    def statements(self) -> list[tuple[str, Any]]:
        """Consume the text, and return (name, value) for each number or bracket at its top level.

        A value is a Token for a number, and otherwise a nested list or dictionary of Tokens. The
        name is the last word before the value, or "" if there is none. Row labels such as `0:` must
        count from 0 or 1, and are dropped.
        """
        found, name, labels = [], "", []
        while self.peek().kind != "end":
            token = self.peek()
            if token.text.isdecimal() and self.peek(1).text in (":", "="):
                labels.append(ordinal(self.tokens.pop().text))
            elif self.starts_group() or token.kind == "number":
                found.append(_declared(name, self.value(0)))
                name, self.in_assignment = "", False
            elif token.kind == "word" and self.peek(1).text == "(":
                raise InputError(
                    f"line {token.line}: {token.text}(…) is not understood: write the numbers "
                    "as plain lists"
                )
            elif token.kind == "mark" and token.text not in ("=", "<-", ":", ",", ";", '"', ">"):
                raise InputError(f"line {token.line}: {shown(token.text)} is not understood")
            else:
                self.in_assignment |= token.text == "="
                name = token.text if token.kind != "mark" else name
                self.tokens.pop()
        if labels and not (is_numbering(labels) and len(labels) == len(found)):
            raise InputError(
                f"its label {labels[0]} is not a row number: if it is the size, give it a name, "
                "as in N = …"
            )
        return found


def _declared(name: str, value: Any) -> tuple[str, Any]:
    """Return (the name without its declared sizes, the value), for a name like z[2][3] or z(4).

    Raise InputError if the value does not have those sizes. A plain name is returned unchanged.
    """
    inner = value
    for size in re.findall(r"[\[(] ?(\w*)", name):
        length = len(inner) if isinstance(inner, list) else 0
        if not length or (size.isdecimal() and ordinal(size) != length):
            raise InputError(f"{name} does not have its declared size")
        inner = inner[0]
    return re.split(r" ?[\[(]", name)[0], value


def _integers(value: Any) -> Any:
    """Return `value`, a Token or nested lists of Tokens, with each Token read as an integer.

    A dictionary with the keys "0", "1", … or "1", "2", … becomes a list in that order. Raise
    InputError for any other dictionary, and for a Token that is no integer.
    """
    if isinstance(value, Token):
        text = re.sub(r"(?<=\d)(_(?=\d{3})|[uUlL]+$)", "", value.text.strip("\"'"))
        return whole(text, value.line)
    if isinstance(value, dict):  # pandas writes a list as {"0": …, "1": …}
        if not all(map(str.isdecimal, value)):
            raise InputError(
                f"a vector is expected where it has the name {shown(next(iter(value)))}"
            )
        return [_integers(list(value.values())[i]) for i in component_order(list(value))]
    return list(map(_integers, value))


def _is_whole(value: Any) -> bool:
    """Return whether the parsed value is a whole number, or nonempty lists of whole numbers."""
    if isinstance(value, list):
        return bool(value) and all(map(_is_whole, value))
    return isinstance(value, Token) and all_whole([value.text])


def _is_whole_list(value: Any) -> bool:
    return isinstance(value, list) and _is_whole(value)


def _is_modulus(name: str, value: Any, vectors: list[list[int]]) -> bool:
    """Return whether the entry `name` = `value` of a file can give the N of the `vectors`.

    The name must be p or prime. The parsed value must be one integer, or a list of integers that is
    paired with the vectors in order. No component of a vector may exceed its integer.
    """
    if not (may_name_modulus(name) and _is_whole(value)):
        return False
    sizes = _integers(value if isinstance(value, list) else [value] * len(vectors))
    return all(isinstance(n, int) and n >= max(z) for n, z in zip(sizes, vectors))


def _refuse_if_sizes(name: str, values: Any, vectors: list[list[int]]) -> None:
    """Raise InputError if `values` may give each of the `vectors` its own number of points N.

    That is so if `values` is a parsed list with one integer for each vector, each integer exceeds
    all the components of its vector, and the integers are not all equal. `name` is the list's
    unrecognised name in the file, for the message.
    """
    if not isinstance(values, list) or len(values) != len(vectors):
        return
    if all(isinstance(value, Token) and value.text.isdecimal() for value in values):
        sizes = _integers(values)
        if len(set(sizes)) > 1 and all(n > max(z) for n, z in zip(sizes, vectors)):
            readings = f"{name} holds a size for each vector", "something else"
            raise ambiguous(*readings, "Name it N, or remove it")


def _record(named: dict[str, Any], wanted: Wanted) -> Found:
    """Return the vectors, and N if it is stated, from a dictionary of parsed values by name.

    The names, such as z, or z1, z2, …, decide which values hold the vectors. Raise InputError if
    that is unclear, or if a stated dimension is wrong. If the vectors have different N, only those
    with the user's N, `wanted.N`, are kept. Other values are ignored, and lists of whole numbers
    among them are reported to `wanted.ignore`.
    """
    by_role: dict[str, list[str]] = {}
    for name in named:
        by_role.setdefault(role(name), []).append(name)
    if "component" in by_role:
        names = by_role["component"]
        columns = [_integers(named[names[i]]) for i in component_order(names)]
        if all(isinstance(column, int) for column in columns):
            found = Found([columns])
        elif len(columns) == 1 or wanted.layout != "auto":
            found = from_nested(columns, wanted._replace(layout="rows"))
            found = from_nested(found.vectors, wanted) if wanted.layout == "columns" else found
        else:
            readings = f"{names[0]} is one vector", "one component of every vector"
            raise ambiguous(*readings, "Pass --layout rows or --layout columns")
    else:
        vague = [name for name in by_role.get("vague", []) if _is_whole_list(named[name])]
        names = by_role.get("vector") or by_role.get("unknown", []) + vague
        if len(names) != 1:
            raise unclear(names or list(named))
        found = _vectors(named[names[0]], wanted)
    moduli = [name for name in named if _is_modulus(name, named[name], found.vectors)]
    if moduli and moduli[0] not in names:
        by_role.setdefault("size", moduli)
    used = [*names, *by_role.get("size", [])[:1], *by_role.get("coordinate", [])]
    for name, value in named.items():
        if name not in used and _is_whole_list(value):
            wanted.ignore(name)
    for name in by_role.get("coordinate", []):
        dimension = wanted.dimension(found.vectors)
        d = _integers(named[name])
        if isinstance(d, int) and d != dimension:
            raise InputError(f"it states {name} = {d}, but has {dimension} components")
    if "size" not in by_role:
        for name in by_role.get("unknown", []):
            _refuse_if_sizes(name, named[name], found.vectors)
    for name in by_role.get("size", [])[:1]:
        N = _integers(named[name])
        sizes = N if isinstance(N, list) else [N]
        if len(sizes) not in (1, len(found.vectors)) or not all(isinstance(n, int) for n in sizes):
            raise InputError(f"{name} must be one size, or one for each vector")
        each = zip(found.vectors, sizes * (len(found.vectors) // len(sizes)))
        found = of_one_size([Found([z], n) for z, n in each], wanted.N)
    return found


def _vectors(value: Any, wanted: Wanted) -> Found:
    """Return the generating vectors in one parsed value, with their N if the value states it.

    The value may be a dictionary such as {z: […], N: 89}, a list of dictionaries, or nested lists
    of numbers. It may also be a pair such as (z, 89), whose number must equal the user's N,
    `wanted.N`. Raise InputError if it is anything else.
    """
    if isinstance(value, dict):
        return _record(value, wanted)
    entries = value if isinstance(value, list) else [value]
    numbers = [entry for entry in entries if isinstance(entry, Token)]
    groups = [entry for entry in entries if not isinstance(entry, Token)]
    if len(numbers) == len(groups) == 1:  # a pair such as (z, N), as a function may return it
        N = _integers(numbers[0])
        if wanted.N != N:
            readings = f"the {N} beside its vector could be N", "something else"
            raise ambiguous(*readings, f"Pass --N {N}, or remove it")
        return _vectors(groups[0], wanted)
    if not groups or not all(isinstance(entry, dict) for entry in entries):
        return from_nested(_integers(entries), wanted)
    has_one_number = any(isinstance(v, Token) and role(k) == "vector" for k, v in groups[0].items())
    if has_one_number and wanted.layout != "korobov":
        raise InputError("its records each hold one number as z: give z as a list")
    found = of_one_size([_record(entry, wanted) for entry in groups], wanted.N)
    for name in groups[0]:
        column = [entry.get(name) for entry in groups]
        if found.N is None and role(name) == "unknown":
            _refuse_if_sizes(name, column, found.vectors)
        is_read = role(name) in ("vector", "component", "size", "coordinate")
        is_size = may_name_modulus(name) and found.N is not None
        if isinstance(column[0], Token) and _is_whole(column) and not (is_read or is_size):
            wanted.ignore(name)
    return found


def read(text: str, wanted: Wanted) -> Found:
    """Return the vectors, and N if it is stated, from a text that holds them in brackets.

    The text is a sequence of values, which may have names, as in `z = [1, 55]`. Values with names
    such as error or time are dropped. If a name marks just one of the others as the vectors, the
    rest may give N. Otherwise all are vectors, as in z1 = […], z2 = […]. Raise InputError if it is
    unclear which are vectors. `wanted` has the user's N, d and layout.
    """
    statements, kept = _Parser(text).statements(), []
    has_named_vector = any(role(name) in ("vector", "component") for name, _ in statements)
    for name, value in statements:
        may_be_vector = role(name) == "vague" and _is_whole_list(value) and not has_named_vector
        if may_be_vector or role(name) not in ("other", "vague"):
            kept.append((name, value))
        elif _is_whole_list(value):
            wanted.ignore(name)
    if all(isinstance(value, Token) for _, value in kept):
        raise InputError("it holds no vector")
    names, values = zip(*kept)
    list_roles = [role(name) for name, value in kept if not (name and isinstance(value, Token))]
    if len(kept) == 1:
        return _vectors(values[0], wanted)
    if sorted(list_roles) in (["vector"], ["size", "vector"]) and len(set(names)) == len(names):
        return _record(dict(kept), wanted)
    stems = [re.sub(r"\d+", "", name) for name in names]
    # The names may differ only in their digits. Or only the first list has a name, as a title.
    if len(set(stems[1:])) > 1 or stems[1] not in ("", stems[0]):
        listed = ", ".join(name or "a list without a name" for name in names[:6])
        raise InputError(f"which of {listed} are vectors is not clear: name them z1, z2, …")
    entries = [entry for value in values if not isinstance(value, Token) for entry in value]
    if any(isinstance(v, Token) for v in values) or all(isinstance(e, Token) for e in entries):
        return _vectors(list(values), wanted)
    return of_one_size([_vectors(value, wanted) for value in values], wanted.N)
