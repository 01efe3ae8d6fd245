"""cvc5 on exported obligations: `python -m medianlattice.verify.proofs.second_opinion DIR`."""

import sys
from pathlib import Path
from typing import Any

TIME_LIMIT_MS = 20_000


def answer(smtlib: str) -> str:
    """cvc5's answer: "unsat" proves the obligation, "sat" refutes it."""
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
        while not (command := parser.nextCommand()).isNull():
            result = command.invoke(solver, parser.getSymbolManager()).strip()
        if result in ("sat", "unsat"):
            break
    return result


def main(folder: str) -> int:
    answers = {
        path.name: answer(path.read_text("utf-8")) for path in sorted(Path(folder).glob("*.smt2"))
    }
    open_ones = {name: result for name, result in answers.items() if result != "unsat"}
    for name, result in open_ones.items():
        print(f"{name}: cvc5 answers {result}")
    print(f"cvc5 re-proved {len(answers) - len(open_ones)} of {len(answers)} obligations")
    return 1 if open_ones or not answers else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
