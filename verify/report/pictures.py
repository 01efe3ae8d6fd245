"""Inline SVG: the fiber of a counterexample to Lemma 4.7."""

from html import escape
from operator import mul

from ... import reference as ref
from ...reference import bounds
from ...reference.inputs import Vector
from ..engine.counterexamples import Case

MAX_DRAWN_POINTS = 400
MAX_LISTED_POINTS = 20_000


def tag(name: str, content: str = "", **attributes: object) -> str:
    """An element. Its content is markup already; its attributes are escaped here."""
    names = (key.rstrip("_").replace("_", "-") for key in attributes)
    pairs = (f' {key}="{escape(str(value))}"' for key, value in zip(names, attributes.values()))
    return f"<{name}{''.join(pairs)}>{content}</{name}>"


def _flattened(points: list[Vector]) -> dict[Vector, tuple[float, float]]:
    """Odd coordinates run across and even ones upward. Each later one steps over whole blocks."""
    strides, extents = [], [1.0, 1.0]
    for j, column in enumerate(zip(*points)):
        strides.append(extents[j % 2] + (j > 1) * (1 + j // 4))
        extents[j % 2] += 2 * max(column) * strides[j]
    return {
        h: (sum(map(mul, h[::2], strides[::2])), -sum(map(mul, h[1::2], strides[1::2])))
        for h in points
    }


def fiber_picture(case: Case) -> str:
    """The set {s ≤ L} with its largest fiber marked. Empty if it is too large to draw."""
    N, z, L = (case.inputs[name] for name in ("N", "z", "L"))
    space = ref.Space(case.inputs["alpha"], case.inputs["gamma"])
    size = ref.count(space, L, closed=True)
    if size > (MAX_LISTED_POINTS if space.d == 1 else MAX_DRAWN_POINTS):
        return ""
    fibers = ref.fibers(space, N, z, L, closed=True)
    largest = max(fibers.values(), key=len)
    at = _flattened([h for fiber in fibers.values() for h in fiber])
    across, up = (max(place[axis] for place in at.values()) for axis in (0, 1))
    unit = max(1.0, across / 30)  # on a long line, the other frequencies merge into a bar

    def dot(h: Vector, radius: float, kind: str) -> str:
        return tag("circle", cx=at[h][0], cy=at[h][1], r=radius * unit, class_=kind)

    bar = tag("path", d=f"M{-across} 0H{across}")
    others = bar if unit > 1 and space.d == 1 else "".join(dot(h, 0.14, "off") for h in at)
    a, b = across + unit, up + unit
    picture = tag(
        "svg",
        others + "".join(dot(h, 0.34, "on") for h in largest),
        viewBox=f"{-a} {-b} {2 * a} {2 * b}",
        width=min(640, 36 * a / unit),
    )
    layout = " Blocks of (h₁, h₂) are laid out by the later coordinates." if space.d > 2 else ""
    rho = ref.level(space, case.sides.details["shortest"])
    first, second = map(float, bounds.fiber_branches(space, L, rho))
    caption = (
        f"Of the {size} frequencies with s ≤ {L}, the {len(largest)} large dots lie in one coset. "
        f"The first branch of the printed bound is {first:.4g}, and the second is {second:.4g}. "
        f"The lemma takes the smaller.{layout}"
    )
    return tag("figure", picture + tag("figcaption", caption), class_="fiber")
