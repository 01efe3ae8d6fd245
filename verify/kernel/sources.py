"""Reading the Coq sources: their hash, their final theorems, and the definitions that these use.

Throughout, `files` maps the relative path of each source to its content, as `read` returns it.
"""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[1] / "coq"
PROJECT = "_CoqProject"
DEFINITIONS = "Definitions.v"
# The files with the final theorems, as opposed to lemmas. Each is mapped to the files whose
# definitions its statements may use.
VOCABULARY = {
    "Paper.v": [DEFINITIONS],
    "Steps.v": [DEFINITIONS],
    "Values.v": ["Numbers/Numerics.v", "Numbers/Gaussian.v"],
}
CHECKER_THEOREMS = ("certificate_checker", "worst_function_checker")
# Theorems that must exist although no claim cites them: the soundness of the certificate checker,
# and theorems which show that the definitions mean what they should.
UNCITED = (
    *CHECKER_THEOREMS,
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
    """Return the contents of _CoqProject and of all .v files under `folder`, by relative path.

    Line ends become Unix ones, whatever the checkout has. Hidden files are skipped: editors and
    macOS leave some, such as .#Paper.v, and no Coq module can have such a name.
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
    """Return one SHA-256 hash of the paths and the contents of all `files`, in hexadecimal."""
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _without_comments(content: bytes) -> str:
    """Return the Coq source `content` as text without its comments, which may be nested."""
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
    """Return "WORD in FILE" for each keyword in `files` that declares something without proof.

    Examples are Axiom and Admitted. Coq's Print Assumptions is a second guard against these.
    """
    words = r"\b(?:Axioms?|Parameters?|Conjectures?|Admitted|admit|Primitive)\b"
    return [
        f"{word} in {name}"
        for name in files
        for word in re.findall(words, _without_comments(files[name]))
    ]


def _sentences(content: bytes, keywords: str) -> dict[str, str]:
    """Return the text of each declaration in the Coq source `content`, by the declared name.

    Only declarations that begin a line with one of `keywords` count, which is a regular expression
    such as "Definition|Fixpoint". A text ends at its full stop, and has no comments.
    """
    pattern = rf"^(?:{keywords}) (\w+).*?\.(?=\s)"
    found = re.finditer(pattern, _without_comments(content), re.M | re.S)
    return {match[1]: re.sub(r" +$", "", match[0], flags=re.M) for match in found}


def theorems(files: dict[str, bytes]) -> dict[str, Theorem]:
    """Return each `Theorem` of Paper.v, Steps.v and Values.v by name, with its file and statement.

    These are the final theorems, as opposed to lemmas. `files` holds the Coq sources by path.
    """
    return {
        name: Theorem(name, file, text)
        for file in VOCABULARY
        for name, text in _sentences(files.get(file, b""), "Theorem").items()
    }


@cache
def _definitions(content: bytes) -> dict[str, str]:
    return _sentences(content, "Definition|Fixpoint")


def definition(files: dict[str, bytes], name: str) -> str:
    """Return the text of the definition `name` in Definitions.v."""
    return _definitions(files[DEFINITIONS])[name]


def definitions_used(files: dict[str, bytes], text: str) -> set[str]:
    """Return the names defined in Definitions.v that the Coq `text` uses, directly or indirectly.

    `files` holds the Coq sources by path.
    """
    known = _definitions(files.get(DEFINITIONS, b""))
    used: set[str] = set()
    pending = [text]
    while pending:
        new = set(re.findall(r"\w+", pending.pop())) & known.keys() - used
        used |= new
        pending += [known[name] for name in new]
    return used
