"""The record of the Coq runs that accepted the proofs, which ships with the sources."""

import json
from pathlib import Path
from typing import NamedTuple

from ...fast.files import write_text
from .sources import CHECKER_THEOREMS, FOLDER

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
# Rocq 9 has moved their axioms to the module Uint63Axioms.
INTEGER_MODULES = ("PrimInt63.", "Uint63.", "Uint63Axioms.")
# The kernel's machine floats, which only the checker of certificates may use.
FLOAT_MODULES = ("PrimFloat.", "FloatAxioms.")


def foreign_axioms(theorem: str, axioms: list[str]) -> list[str]:
    """Return the entries of `axioms` that the theorem named `theorem` is not allowed to use.

    Every theorem may use the axioms of classical logic, of the reals and of machine integers. Only
    the certificate checker's soundness theorems may also use those of machine floats.
    """
    modules = INTEGER_MODULES + FLOAT_MODULES if theorem in CHECKER_THEOREMS else INTEGER_MODULES
    return [a for a in axioms if a not in LOGICAL_AXIOMS and not a.startswith(modules)]


def described(axioms: list[str]) -> str:
    """Return `axioms` as one line of text, separated by commas, or "none" if there are none.

    The axioms on Coq's machine integers and machine floats are only counted. The others are named.
    """
    parts = [axiom for axiom in axioms if not axiom.startswith(INTEGER_MODULES + FLOAT_MODULES)]
    for modules, kind in ((INTEGER_MODULES, "integers"), (FLOAT_MODULES, "floats")):
        number = sum(axiom.startswith(modules) for axiom in axioms)
        if number:
            parts.append(f"{number} on the kernel's machine {kind}")
    return ", ".join(parts) or "none"


class Record(NamedTuple):
    """The result of a Coq run that accepted the sources."""

    sources: str  # the hash of the Coq sources
    coq: list[str]  # the versions of Coq that accepted the sources, each with the same axioms
    axioms: dict[str, list[str]]  # for each theorem that the kernel accepted

    def foreign_axioms(self) -> list[str]:
        """Return the sorted axioms that some theorem uses although they are not allowed for it."""
        return sorted({a for item in self.axioms.items() for a in foreign_axioms(*item)})

    def joined(self, earlier: "Record | None") -> "Record":
        """Return this record, with the Coq versions of `earlier` added to its own list of versions.

        Return it unchanged if `earlier` is None, or has another hash of the sources or other
        axioms.
        """
        if earlier is None or (earlier.sources, earlier.axioms) != (self.sources, self.axioms):
            return self
        return self._replace(coq=sorted({*self.coq, *earlier.coq}))

    def save(self, path: Path = PATH) -> None:
        head = json.dumps({**HEADER, "sources": self.sources, "coq": self.coq}, indent=1)[:-2]
        rows = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in self.axioms.items())
        write_text(path, f'{head},\n "axioms": {{\n{rows}\n }}\n}}\n')


def load(path: Path = PATH) -> Record | None:
    """Return the record at `path`, or None if it is missing, damaged or in another format."""
    try:
        stored = json.loads(path.read_bytes())
        axioms = {name: [*map(str, used)] for name, used in stored["axioms"].items()}
        record = Record(stored["sources"], [*map(str, stored["coq"])], axioms)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return record if HEADER.items() <= stored.items() else None
