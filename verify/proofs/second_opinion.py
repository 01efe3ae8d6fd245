"""Prove z3's obligations again with cvc5, an independent solver.

Usage: python -m medianlattice.verify.proofs.second_opinion DIR

DIR holds the .smt2 files that `medianlattice verify --smt DIR` writes.
"""

import sys
from pathlib import Path
from typing import Any

TIME_LIMIT_MS = 20_000


def answer(smtlib: str) -> str:
    """Return cvc5's answer to the SMT-LIB script of one obligation.

    "unsat" proves the obligation and "sat" refutes it. Any other answer leaves it undecided.
    """
    import cvc5 as module

    cvc5: Any = module
    result = "unknown"
    for option in ("nl-cov", "nl-ext-tplanes"):  # two ways to treat products of unknowns
        solver = cvc5.Solver(cvc5.TermManager())
        solver.setOption(option, "true")
        solver.setOption("tlimit-per", str(TIME_LIMIT_MS))
        parser = cvc5.InputParser(solver)
        text = smtlib.replace("(set-info :status unsat)", "")  # cvc5 aborts if it disagrees
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "obligation")
        command = parser.nextCommand()
        while not command.isNull():
            result = command.invoke(solver, parser.getSymbolManager()).strip()
            command = parser.nextCommand()
        if result in ("sat", "unsat"):
            break
    return result


def main(folder: str) -> int:
    """Run cvc5 on each .smt2 file in `folder`, print a summary, and return the exit status.

    The status is 0 if cvc5 proves every file, and 1 if it does not or if there are no files.
    """
    answers = {
        path.name: answer(path.read_text("utf-8")) for path in sorted(Path(folder).glob("*.smt2"))
    }
    unproved = {name: result for name, result in answers.items() if result != "unsat"}
    for name, result in unproved.items():
        print(f"{name}: cvc5 answers {result}")
    print(f"cvc5 re-proved {len(answers) - len(unproved)} of {len(answers)} obligations")
    return 1 if unproved or not answers else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
