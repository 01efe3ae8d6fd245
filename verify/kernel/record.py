"""What a kernel run found, and the record of such runs, which ships with the sources."""

import json
from pathlib import Path
from typing import NamedTuple

from ...fast.files import write_text
from .sources import CHECKER_THEOREM, FOLDER

PATH = FOLDER / "record.json"
HEADER = {"format": "medianlattice-kernel-record", "version": 2}

# The axioms of Coq's reals and of classical logic, as Print Assumptions names them.
LOGICAL_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "Epsilon.epsilon_statement",
    "FunctionalExtensionality.functional_extensionality_dep",
    "boolp.constructive_indefinite_description",
    "boolp.functional_extensionality_dep",
    "boolp.propositional_extensionality",
}
# The kernel's machine integers, on which the Interval library builds its big numbers.
# Rocq 9 has moved their axioms to the last of these.
INTEGER_MODULES = ("PrimInt63.", "Uint63.", "Uint63Axioms.")
# Its machine floats, which only the checker of certificates may use.
FLOAT_MODULES = ("PrimFloat.", "FloatAxioms.")


def foreign_axioms(theorem: str, axioms: list[str]) -> list[str]:
    modules = INTEGER_MODULES + FLOAT_MODULES if theorem == CHECKER_THEOREM else INTEGER_MODULES
    return [a for a in axioms if a not in LOGICAL_AXIOMS and not a.startswith(modules)]


def described(axioms: list[str]) -> str:
    """The logical axioms by name, and the others by number."""
    parts = [axiom for axiom in axioms if not axiom.startswith(INTEGER_MODULES + FLOAT_MODULES)]
    for modules, kind in ((INTEGER_MODULES, "integers"), (FLOAT_MODULES, "floats")):
        if number := sum(axiom.startswith(modules) for axiom in axioms):
            parts.append(f"{number} on the kernel's machine {kind}")
    return ", ".join(parts) or "none"


class Record(NamedTuple):
    sources: str  # their hash
    coq: list[str]  # the versions that have accepted them, each with these axioms
    axioms: dict[str, list[str]]  # for each theorem that the kernel accepted

    def foreign_axioms(self) -> list[str]:
        return sorted({a for item in self.axioms.items() for a in foreign_axioms(*item)})

    def joined(self, earlier: "Record | None") -> "Record":
        """With the versions of an earlier record, if that found the same of the same sources."""
        if earlier is None or (earlier.sources, earlier.axioms) != (self.sources, self.axioms):
            return self
        return self._replace(coq=sorted({*self.coq, *earlier.coq}))

    def save(self, path: Path = PATH) -> None:
        head = json.dumps({**HEADER, "sources": self.sources, "coq": self.coq}, indent=1)[:-2]
        rows = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in self.axioms.items())
        write_text(path, f'{head},\n "axioms": {{\n{rows}\n }}\n}}\n')


def load(path: Path = PATH) -> Record | None:
    """None if there is no readable record."""
    try:
        stored = json.loads(path.read_bytes())
        axioms = {name: [*map(str, used)] for name, used in stored["axioms"].items()}
        record = Record(stored["sources"], [*map(str, stored["coq"])], axioms)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return record if HEADER.items() <= stored.items() else None
