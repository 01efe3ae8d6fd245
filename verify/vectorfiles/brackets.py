"""Vectors in brackets, as programming languages and data formats write them. Nothing is run."""

import re
from collections import Counter
from typing import Any, NamedTuple

from ...reference import InputError
from ...reference.inputs import shown
from .found import Found, Wanted, ambiguous, counts, from_nested, in_order, of_one_size, role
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
_OPTIONS = ("dtype", "device")


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def present(text: str) -> bool:
    """Whether brackets hold the data, and not just part of a title or a header."""
    opens = r"(?:^|=|<-|:)[^\S\n]*[\w.]*[\[({](?:[^\S\n]|[\[({])*+\s*(?:[-\d\"']|[\w.]+\()"
    return bool(re.search(rf"{opens}|[\[({{]\s*\d+[a-zA-Z.]*[\s,;]+\d", text, re.M))


class _Parser:
    """Gives lists, dictionaries, and tokens for all that is not in brackets."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.splitlines(), 1)
        found = ((match, n) for n, line in lines for match in _TOKEN.finditer(line))
        self.tokens = [Token(match.lastgroup or "", match[0], n) for match, n in found]
        self.tokens.append(Token("end", "", self.tokens[-1].line))
        self.tokens.reverse()
        self.assigned = False

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[max(-len(self.tokens), -1 - ahead)]

    def starts_group(self) -> bool:
        wrapper = self.peek().kind == "word" and re.fullmatch(_WRAPPERS, self.peek().text, re.I)
        return self.peek(1 if wrapper else 0).text in _CLOSING

    def value(self, depth: int) -> Any:
        if not self.starts_group():
            token = self.tokens.pop()
            if token.kind in ("mark", "end") or self.peek().text == "(":
                cause = "it ends inside its brackets" if token.kind == "end" else ""
                raise InputError(
                    cause or f"line {token.line}: {shown(token.text)} is not understood"
                )
            return token
        name = self.tokens.pop().text if self.peek().kind == "word" else ""
        if depth > MAX_DEPTH:
            raise InputError("its brackets are nested too deeply")
        content = self.group(depth + 1)
        scalar = re.search("int|float|double", name, re.I) and len(content) == 1
        return content[0] if scalar or (len(content) == 1 and "array" in name.lower()) else content

    def group(self, depth: int) -> Any:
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
        if len(rows) == 1 and opening.text == "[" and self.assigned and not commas:
            self._refuse_wrapped_rows(rows[0])
        if len(rows) > 1 and max(map(len, rows)) > 1:
            return rows
        return named or [entry for row in rows for entry in row]

    def _refuse_wrapped_rows(self, entries: list[Any]) -> None:
        """In MATLAB and Julia a line break starts a row, while numpy only wraps."""
        lengths = list(
            Counter(entry.line for entry in entries if isinstance(entry, Token)).values()
        )
        if len(lengths) > 1 and set(lengths) == {lengths[0]} != {1}:
            raise ambiguous(
                f"its brackets hold one vector with d = {sum(lengths)}",
                f"{len(lengths)} with d = {lengths[0]}",
                "Put commas between all components, or a semicolon after each vector",
            )

    def statements(self) -> list[tuple[str, Any]]:
        """Each group or number outside all brackets, with the name before it."""
        found, name, labels = [], "", []
        while (token := self.peek()).kind != "end":
            if token.text.isdecimal() and self.peek(1).text in (":", "="):
                labels.append(ordinal(self.tokens.pop().text))
            elif self.starts_group() or token.kind == "number":
                found.append(_declared(name, self.value(0)))
                name, self.assigned = "", False
            elif token.kind == "word" and self.peek(1).text == "(":
                raise InputError(
                    f"line {token.line}: {token.text}(…) is not understood: write lists"
                )
            elif token.kind == "mark" and token.text not in ("=", "<-", ":", ",", ";", '"', ">"):
                raise InputError(f"line {token.line}: {shown(token.text)} is not understood")
            else:
                self.assigned |= token.text == "="
                name = token.text if token.kind != "mark" else name
                self.tokens.pop()
        if labels and not (counts(labels) and len(labels) == len(found)):
            raise InputError(f"its label {labels[0]} is no row number: name it, as N = …")
        return found


def _declared(name: str, value: Any) -> tuple[str, Any]:
    """A name may declare the sizes of its value, as z[2][3] and z(4) do."""
    inner = value
    for size in re.findall(r"[\[(] ?(\w*)", name):
        length = len(inner) if isinstance(inner, list) else 0
        if not length or (size.isdecimal() and ordinal(size) != length):
            raise InputError(f"{name} does not have its declared size")
        inner = inner[0]
    return re.split(r" ?[\[(]", name)[0], value


def _integers(value: Any) -> Any:
    if isinstance(value, Token):
        text = re.sub(r"(?<=\d)(_(?=\d{3})|[uUlL]+$)", "", value.text.strip("\"'"))
        return whole(text, value.line)
    if isinstance(value, dict):  # pandas writes a list as {"0": …, "1": …}
        if not all(map(str.isdecimal, value)):
            raise InputError(
                f"a vector is expected where it has the name {shown(next(iter(value)))}"
            )
        return [_integers(list(value.values())[i]) for i in in_order(list(value))]
    return list(map(_integers, value))


def _refuse_if_sizes(name: str, values: Any, vectors: list[list[int]]) -> None:
    """Different numbers, one above each vector, may be their sizes under a name unknown to us."""
    if not isinstance(values, list) or len(values) != len(vectors):
        return
    if all(isinstance(value, Token) and value.text.isdecimal() for value in values):
        sizes = _integers(values)
        if len(set(sizes)) > 1 and all(n > max(z) for n, z in zip(sizes, vectors)):
            readings = f"{name} holds a size for each vector", "something else"
            raise ambiguous(*readings, "Name it N, or remove it")


def _record(named: dict[str, Any], wanted: Wanted) -> Found:
    """Values by name: the vectors, perhaps with their N and d. The other names are passed over."""
    by_role: dict[str, list[str]] = {}
    for name in named:
        by_role.setdefault(role(name), []).append(name)
    if "component" in by_role:
        names = by_role["component"]
        columns = [_integers(named[names[i]]) for i in in_order(names)]
        if all(isinstance(column, int) for column in columns):
            found = Found([columns])
        elif len(columns) == 1 or wanted.layout != "auto":
            found = from_nested(columns, wanted._replace(layout="rows"))
            found = from_nested(found.vectors, wanted) if wanted.layout == "columns" else found
        else:
            readings = f"{names[0]} is one vector", "one component of every vector"
            raise ambiguous(*readings, "Pass --layout rows or --layout columns")
    else:
        candidates = by_role.get("vector") or by_role.get("unknown", [])
        if len(candidates) != 1:
            listed = ", ".join((candidates or list(named))[:6])
            raise InputError(f"which of {listed} holds the vectors is not clear: name that one z")
        found = _vectors(named[candidates[0]], wanted)
    for name in by_role.get("coordinate", []):
        if isinstance(d := _integers(named[name]), int) and d != len(found.vectors[0]):
            raise InputError(f"it states {name} = {d}, but has {len(found.vectors[0])} components")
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
    if isinstance(value, dict):
        return _record(value, wanted)
    entries = value if isinstance(value, list) else [value]
    numbers = [entry for entry in entries if isinstance(entry, Token)]
    groups = [entry for entry in entries if not isinstance(entry, Token)]
    if len(numbers) == len(groups) == 1:  # a pair, as a function returns it
        if (N := _integers(numbers[0])) != wanted.N:
            readings = f"the {N} beside its vector could be N", "something else"
            raise ambiguous(*readings, f"Pass --N {N}, or remove it")
        return _vectors(groups[0], wanted)
    if not groups or not all(isinstance(entry, dict) for entry in entries):
        return from_nested(_integers(entries), wanted)
    if any(isinstance(v, Token) and role(k) == "vector" for k, v in groups[0].items()):
        raise InputError("its records each hold one number as z: give z as a list")
    found = of_one_size([_record(entry, wanted) for entry in groups], wanted.N)
    for name in groups[0]:
        if found.N is None and role(name) == "unknown":
            _refuse_if_sizes(name, [entry.get(name) for entry in groups], found.vectors)
    return found


def read(text: str, wanted: Wanted) -> Found:
    """Statements are read like the entries of a record, or else like those of a list."""
    kept = [(name, value) for name, value in _Parser(text).statements() if role(name) != "other"]
    if all(isinstance(value, Token) for _, value in kept):
        raise InputError("it holds no vector")
    names, values = zip(*kept)
    lists = [role(name) for name, value in kept if not (name and isinstance(value, Token))]
    if len(kept) == 1:
        return _vectors(values[0], wanted)
    if sorted(lists) in (["vector"], ["size", "vector"]) and len(set(names)) == len(names):
        return _record(dict(kept), wanted)
    stems = [re.sub(r"\d+", "", name) for name in names]
    if len(set(stems[1:])) > 1 or stems[1] not in ("", stems[0]):  # after a title
        listed = ", ".join(name or "a list without a name" for name in names[:6])
        raise InputError(f"which of {listed} are vectors is not clear: name them z1, z2, …")
    entries = [entry for value in values if not isinstance(value, Token) for entry in value]
    if any(isinstance(v, Token) for v in values) or all(isinstance(e, Token) for e in entries):
        return _vectors(list(values), wanted)
    return of_one_size([_vectors(value, wanted) for value in values], wanted.N)
