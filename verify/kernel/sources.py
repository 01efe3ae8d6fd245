"""Reading the Coq sources: their hash, their final theorems, and the definitions that these use."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[1] / "coq"
PROJECT = "_CoqProject"
DEFINITIONS = "Definitions.v"
# The files of final theorems, and for each the files whose terms its statements may use.
VOCABULARY = {
    "Paper.v": [DEFINITIONS],
    "Steps.v": [DEFINITIONS],
    "Values.v": ["Numbers/Numerics.v", "Numbers/Gaussian.v"],
}
CHECKER_THEOREM = "certificate_checker"
# No claim cites these: the checker's soundness, and that the definitions mean what they should.
UNCITED = (
    CHECKER_THEOREM,
    "index_set",
    "korobov_space",
    "korobov_space_is_complete",
    "hypotheses_can_hold",
)


class Theorem(NamedTuple):
    name: str
    file: str
    text: str  # from "Theorem" to the full stop


def read(folder: Path = FOLDER) -> dict[str, bytes]:
    """The project file and all sources by path, with Unix line ends whatever the checkout has.

    Editors and macOS leave hidden files, such as .#Paper.v. No Coq module can have such a name.
    """
    paths = [*folder.glob(PROJECT), *folder.rglob("*.v")]
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    named = {name: path for name, path in named.items() if not re.search(r"(^|/)\.", name)}
    return {name: named[name].read_bytes().replace(b"\r\n", b"\n") for name in sorted(named)}


def write(files: dict[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def digest(files: dict[str, bytes]) -> str:
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _code(content: bytes) -> str:
    """The text without its comments, which nest."""
    kept, depth = [], 0
    for piece in re.split(r"(\(\*|\*\))", content.decode("utf-8", "replace")):
        if piece == "(*":
            depth += 1
        elif not depth:
            kept.append(piece)
        elif piece == "*)":
            depth -= 1
    return "".join(kept)


def assumptions(files: dict[str, bytes]) -> list[str]:
    """Each place that declares something unproved. Print Assumptions is the second guard."""
    words = r"\b(?:Axioms?|Parameters?|Conjectures?|Admitted|admit|Primitive)\b"
    return [f"{word} in {name}" for name in files for word in re.findall(words, _code(files[name]))]


def _sentences(content: bytes, keywords: str) -> dict[str, str]:
    pattern = rf"^(?:{keywords}) (\w+).*?\.(?=\s)"
    found = re.finditer(pattern, _code(content), re.M | re.S)
    return {match[1]: re.sub(r" +$", "", match[0], flags=re.M) for match in found}


def theorems(files: dict[str, bytes]) -> dict[str, Theorem]:
    return {
        name: Theorem(name, file, text)
        for file in VOCABULARY
        for name, text in _sentences(files.get(file, b""), "Theorem").items()
    }


@cache
def _definitions(content: bytes) -> dict[str, str]:
    return _sentences(content, "Definition|Fixpoint")


def definition(files: dict[str, bytes], name: str) -> str:
    return _definitions(files[DEFINITIONS])[name]


def definitions_used(files: dict[str, bytes], text: str) -> set[str]:
    """The definitions that a statement mentions, directly or through others."""
    known = _definitions(files.get(DEFINITIONS, b""))
    used: set[str] = set()
    pending = [text]
    while pending:
        new = set(re.findall(r"\w+", pending.pop())) & known.keys() - used
        used |= new
        pending += [known[name] for name in new]
    return used
