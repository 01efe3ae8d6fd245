"""The SVG picture of a counterexample to Lemma 4.7, which bounds the size of a fiber.

A fiber is a set of frequencies that all have the same residue h·z mod N.
"""

from html import escape
from operator import mul

from ... import reference as ref
from ...reference import bounds
from ...reference.inputs import Vector
from ..engine.evidence import Case

MAX_DRAWN_POINTS = 400
MAX_LISTED_POINTS = 20_000


def tag(name: str, content: str = "", **attributes: object) -> str:
    """Return the markup of an element `name`. `content` is markup already; attributes are escaped.

    In the name of an attribute, a final underscore is dropped and any other becomes a hyphen.
    """
    names = (key.rstrip("_").replace("_", "-") for key in attributes)
    pairs = (f' {key}="{escape(str(value))}"' for key, value in zip(names, attributes.values()))
    return f"<{name}{''.join(pairs)}>{content}</{name}>"


def _flattened(points: list[Vector]) -> dict[Vector, tuple[float, float]]:
    """Return a position (x, y) in the plane for each of the d-dimensional integer `points`.

    The coordinates h₁, h₃, … run to the right, and h₂, h₄, … run upward, which in SVG is toward
    negative y. The layout is a grid of grids: h₁ and h₂ place a point within a block, h₃ and h₄
    place that block among the blocks, and so on.
    """
    strides, extents = [], [1.0, 1.0]
    for j, column in enumerate(zip(*points)):
        strides.append(extents[j % 2] + (j > 1) * (1 + j // 4))
        extents[j % 2] += 2 * max(column) * strides[j]
    return {
        h: (sum(map(mul, h[::2], strides[::2])), -sum(map(mul, h[1::2], strides[1::2])))
        for h in points
    }


def fiber_picture(case: Case) -> str:
    """Return an HTML figure for `case`, a counterexample to Lemma 4.7, or "" if it is too large.

    It shows the frequencies with r(h) ≤ L^(2α), and marks the largest subset with equal h·z mod N.
    """
    N, z, L = (case.inputs[name] for name in ("N", "z", "L"))
    space = ref.Space(case.inputs["alpha"], case.inputs["gamma"])
    size = ref.count(space, L, closed=True)
    if size > (MAX_LISTED_POINTS if space.d == 1 else MAX_DRAWN_POINTS):
        return ""
    fibers = ref.fibers(space, N, z, L, closed=True)
    largest = max(fibers.values(), key=len)
    position = _flattened([h for fiber in fibers.values() for h in fiber])
    across, up = (max(place[axis] for place in position.values()) for axis in (0, 1))
    unit = max(1.0, across / 30)  # on a long line, the other frequencies merge into a bar

    def dot(h: Vector, radius: float, kind: str) -> str:
        return tag("circle", cx=position[h][0], cy=position[h][1], r=radius * unit, class_=kind)

    bar = tag("path", d=f"M{-across} 0H{across}")
    others = bar if unit > 1 and space.d == 1 else "".join(dot(h, 0.14, "off") for h in position)
    half_width, half_height = across + unit, up + unit
    picture = tag(
        "svg",
        others + "".join(dot(h, 0.34, "on") for h in largest),
        viewBox=f"{-half_width} {-half_height} {2 * half_width} {2 * half_height}",
        width=min(640, 36 * half_width / unit),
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
