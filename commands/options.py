"""The options that several commands share."""

import re
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from .console import shortened, warn

if TYPE_CHECKING:
    from ..reference import Space


def parse_integer(text: str | int) -> int:
    """Return the integer that `text` spells, in a form such as 1024, 2^10, 2**20-3 or 1e6."""
    from ..reference import InputError, inputs

    spelled = str(text).replace(" ", "")
    if power := re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d{1,3})([-+]\d{1,18})?", spelled):
        return int(power[1]) ** int(power[2]) + int(power[3] or 0)
    try:
        if re.fullmatch(r"\d{1,3}\.\d{3}", spelled):  # in 1.000, the point may separate thousands
            raise InputError
        return inputs.integer(inputs.rational(spelled, "it"), "it")
    except InputError:
        raise BadParameter(
            f"{inputs.shown(text)} is not an integer, such as 1024, 2^10 or 1e6"
        ) from None


def integer_option(flag: str, help: str) -> Any:
    """Return a Typer option for an integer, which may also be written as 2^10 or 1e6."""
    return Option(flag, help=help, parser=parse_integer, metavar="INTEGER")


ALPHA = Option("--alpha", help="Smoothness α > 1/2, such as 1, 3/2 or 0.75.")
GAMMA = Option(
    "--gamma",
    help="Weights in (0, 1]: a list such as 1,1/2, one number for all coordinates, or a formula "
    "such as 1/j^2.",
)
Alpha = Annotated[str, ALPHA]
Gamma = Annotated[str, GAMMA]
Dim = Annotated[
    int | None,
    integer_option(
        "--dim", "The dimension d. Of longer vectors in a file, the first d entries are used."
    ),
]
Modulus = Annotated[int | None, integer_option("--N", "Points in each lattice.")]
Repetitions = Annotated[
    int | None,
    integer_option("--R", "The number of lattices, which must be odd; by default about ln N."),
]
Seed = Annotated[int | None, Option("--seed", help="Seed of the random draws; by default 0.")]
Tau = Annotated[
    str | None, Option("--tau", help="The parameter τ > 0 of the paper's radius N₂; by default 1.")
]
Radius = Annotated[
    str | None,
    Option(
        "--radius",
        help="How far the kept frequencies reach: N2 for the paper's radius, "
        "auto for the largest that works, or a number.",
    ),
]
CertifiedRadius = Annotated[
    str | None,
    Option(
        "--radius",
        help="How far the kept frequencies reach: N2 for the paper's radius, auto for the largest "
        "that works, best for the least certified L₂ error, or a number.",
    ),
]
Layout = Annotated[
    str,
    Option(
        "--layout",
        help="How to read a plain table: auto, rows, columns, indexed (the first column numbers "
        "the rows), or korobov (each number a stands for the vector 1, a, a², … mod N).",
    ),
]
VECTORS = Option(
    "--z",
    metavar="FILE",
    help="A file of generating vectors, or one vector such as 1,275,421; may be repeated.",
)
Function = Annotated[
    str | None,
    Argument(
        metavar="FUNCTION",
        help="A formula in x1, x2, …, such as 'exp(sin(2*pi*x1))'. Or module:function, from points "
        "(n, d) to values (n,). Or a test function: kink (a product of clipped parabolas), "
        "bernoulli2 or bernoulli4 (see docs/approximate.md).",
    ),
]
FunctionOption = Annotated[
    str | None, Option("--function", metavar="FUNCTION", help="The same as the argument FUNCTION.")
]
Workers = Annotated[int, Option("--workers", help="Threads on which to evaluate the function.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]


def space_from(alpha: str, gamma: str, d: int | None) -> "Space":
    """Return the Space for the options --alpha, --gamma and --dim. Warn if a weight was rounded."""
    from ..reference import Space
    from ..reference.balls import rounded
    from ..reference.weights import DIGITS

    space = Space(alpha, gamma, d=d)
    if space.rounded:
        values = [f"γ_{j} = {rounded(space.gamma[j - 1], DIGITS, False):g}" for j in space.rounded]
        warn(
            f"{len(space.rounded)} of the weights are irrational or very long. Their nearest "
            f"decimals of {DIGITS} digits stand for them, and all results are for these: "
            f"{shortened(values, 3)}"
        )
    return space


def radius_options(tau: str | None, radius: str | None) -> dict[str, Any]:
    """Return {"tau": …, "radius": …}, the keyword arguments for the options --tau and --radius.

    τ is 1 by default. The radius is None, which stands for the paper's N₂, if --radius is N2 or is
    left out. Any other text is passed on. Raise InputError if τ is given with a radius other than
    N₂.
    """
    from ..reference import InputError

    radius = None if radius in ("N2", "N₂") else radius
    if tau is not None and radius is not None:
        raise InputError("--tau only sets the radius N₂: give --tau or --radius, not both")
    return {"tau": 1 if tau is None else tau, "radius": radius}
