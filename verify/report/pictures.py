"""Inline SVG: the dependency graph, and the fiber of a counterexample."""

from collections.abc import Mapping
from html import escape
from operator import mul

from ... import reference as ref
from ...reference.inputs import Vector
from ..engine.search import Case
from ..engine.verdicts import Result

MAIN_PARTS = ("repaired", "sharpened", "above-one", "second-branch")
FEW = 12
WIDTH, MARGIN, NODE_HEIGHT, ROW = 340, 96, 24, 32  # the graph fits a phone
MAX_DRAWN_POINTS = 400
MAX_LISTED_POINTS = 20_000


def _edges(results: Mapping[str, Result], shown: list[str]) -> dict[str, list[str]]:
    """For each shown claim, the shown premises that it does not reach through another."""

    def reach(id: str) -> set[str]:
        if id not in reached:
            reached[id] = {
                p for premise in results[id].premises for p in (premise, *reach(premise))
            }
        return reached[id]

    reached: dict[str, set[str]] = {}
    below = {id: [p for p in shown if p in reach(id)] for id in shown}
    return {id: [p for p in below[id] if not any(p in below[q] for q in below[id])] for id in shown}


def _tag(name: str, content: str = "", **attributes: object) -> str:
    """An element. Its content is markup already; its attributes are escaped here."""
    names = (key.rstrip("_").replace("_", "-") for key in attributes)
    pairs = (f' {key}="{escape(str(value))}"' for key, value in zip(names, attributes.values()))
    return f"<{name}{''.join(pairs)}>{content}</{name}>"


def _node(id: str, verdict: str, y: float) -> str:
    box = _tag("rect", x=MARGIN, y=y, width=WIDTH - MARGIN - 1, height=NODE_HEIGHT, rx=5)
    label = _tag("text", escape(id if len(id) < 27 else f"{id[:25]}…"), x=MARGIN + 8, y=y + 16)
    word = _tag("text", verdict, x=WIDTH - 9, y=y + 16)
    return _tag("a", box + label + word, href=f"#{id}", class_=verdict)


def _arrow(start: float, end: float, kind: str) -> str:
    """An arc in the left margin, from the lower row `start` up to the row `end`."""
    y0, y1 = start + 7, end + NODE_HEIGHT - 8
    bulge = MARGIN - min(1.25 * MARGIN, 14 + 5.5 * (y0 - y1) ** 0.5)
    curve = f"M{MARGIN} {y0}C{bulge:g} {y0} {bulge:g} {y1} {MARGIN - 6} {y1}"
    head = f"M{MARGIN - 7} {y1 - 4}v8l7 -4z"
    return _tag("path", d=curve, class_=kind) + _tag("path", d=head, class_=f"{kind} head")


def dependency_graph(results: Mapping[str, Result], chosen: list[str]) -> str:
    """The statements and repairs, each above its premises. With few claims, their steps too."""
    always = results if len(results) <= FEW else chosen if len(chosen) <= FEW else []
    main = (id for id in results if id in always or id.partition("/")[2] in ("", *MAIN_PARTS))
    edges = _edges(results, list(main) or list(results))

    def height(id: str) -> int:
        return 1 + max(map(height, edges[id]), default=0)

    top = {id: ROW * i + 1 for i, id in enumerate(sorted(edges, key=height, reverse=True))}
    arrows = [
        _arrow(top[premise], top[id], kind)
        for kind in ("sound", "broken")
        for id, premises in edges.items()
        for premise in premises
        if (results[premise].verdict in ("refuted", "gap")) == (kind == "broken")
    ]
    return _tag(
        "svg",
        "".join(arrows + [_node(id, results[id].verdict, y) for id, y in top.items()]),
        class_="graph",
        viewBox=f"0 0 {WIDTH} {ROW * len(top)}",
        aria_label="Which claim rests on which",
    )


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
        return _tag("circle", cx=at[h][0], cy=at[h][1], r=radius * unit, class_=kind)

    bar = _tag("path", d=f"M{-across} 0H{across}")
    others = bar if unit > 1 and space.d == 1 else "".join(dot(h, 0.14, "off") for h in at)
    a, b = across + unit, up + unit
    picture = _tag(
        "svg",
        others + "".join(dot(h, 0.34, "on") for h in largest),
        viewBox=f"{-a} {-b} {2 * a} {2 * b}",
        width=min(640, 36 * a / unit),
    )
    layout = " Blocks of (h₁, h₂) are laid out by the later coordinates." * (space.d > 2)
    caption = (
        f"Of the {size} frequencies with s ≤ {L}, the {len(largest)} large dots lie in one coset. "
        f"The printed bound is {float(case.sides.right):.4g}.{layout}"
    )
    return _tag("figure", picture + _tag("figcaption", caption), class_="fiber")
