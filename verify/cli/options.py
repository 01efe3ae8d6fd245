"""The options that several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from ...reference import Space

Alpha = Annotated[str, Option("--alpha", help="Smoothness α > 1/2, such as 1, 3/2 or 0.75.")]
Gamma = Annotated[
    str,
    Option(
        "--gamma",
        help="Weights in (0, 1]: a list such as 1,1/2; one for all; or a decay such as j^-2.",
    ),
]
Dim = Annotated[
    int | None, Option("--dim", help="The dimension; of a file, its first coordinates.")
]
Modulus = Annotated[int | None, Option("--N", help="Points in each lattice.")]
Repetitions = Annotated[int | None, Option("--R", help="Lattices: odd, by default about ln N.")]
Seed = Annotated[int | None, Option("--seed", help="Seed of the random draws; by default 0.")]
Tau = Annotated[str | None, Option("--tau", help="τ > 0 in the radius N₂; by default 1.")]
Radius = Annotated[
    str | None,
    Option("--radius", help="N2 for the paper's, a number, or auto for the largest that works."),
]
Layout = Annotated[
    str,
    Option(
        "--layout",
        help="How to read a plain table: auto, rows, columns, or indexed (a first column counts).",
    ),
]
VectorFiles = Annotated[
    list[Path] | None, Option("--z", help="A file of generating vectors; may be repeated.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]


def space_from(alpha: str, gamma: str, d: int | None) -> "Space":
    from ...reference import InputError, Space, inputs
    from ...reference.space import MAX_DIMENSION

    if decay := re.fullmatch(r"j\^-([0-9]{1,2})", gamma.strip()):
        if d is None:
            raise InputError(f"--gamma {gamma} needs --dim")
        coordinates = range(1, inputs.integer(d, "the dimension", 1, MAX_DIMENSION) + 1)
        return Space(alpha, [f"1/{j ** int(decay[1])}" for j in coordinates])
    return Space(alpha, gamma.split(","), d=d)


def radius_options(tau: str | None, radius: str | None) -> dict[str, Any]:
    from ...reference import InputError

    radius = None if radius in ("N2", "N₂") else radius
    if tau is not None and radius is not None:
        raise InputError("--tau only sets the radius N₂: give --tau or --radius, not both")
    return {"tau": 1 if tau is None else tau, "radius": radius}
