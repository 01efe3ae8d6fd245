"""Inline SVG: the dependency graph, and the fiber of a counterexample."""

from collections.abc import Mapping
from html import escape

from ... import reference as ref
from ..engine.search import Case
from ..engine.verdicts import Result

MAIN_PARTS = ("repaired", "sharpened", "above-one", "second-branch", "shell-index")
FEW = 12
NODE_WIDTH, NODE_HEIGHT, COLUMN, ROW = 124, 44, 136, 88
MAX_DRAWN_POINTS = 400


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


def _positions(edges: dict[str, list[str]]) -> dict[str, tuple[float, int]]:
    """Each claim one row below its last premise, then ordered to shorten the arrows."""
    depth: dict[str, int] = {}
    for id, premises in edges.items():  # premises come first
        depth[id] = 1 + max((depth[p] for p in premises), default=-1)
    users = {id: [user for user, premises in edges.items() if id in premises] for id in edges}
    for id in reversed(edges):
        depth[id] = min((depth[user] - 1 for user in users[id]), default=depth[id])
    rows = [[id for id in edges if depth[id] == level] for level in sorted(set(depth.values()))]
    x = {id: i - (len(row) - 1) / 2 for row in rows for i, id in enumerate(row)}
    for _ in range(20):
        for row in rows:
            near = {id: [x[other] for other in edges[id] + users[id]] or [x[id]] for id in row}
            row.sort(key=lambda id, near=near: sum(near[id]) / len(near[id]))
            x |= {id: i - (len(row) - 1) / 2 for i, id in enumerate(row)}
    return {id: (x[id], level) for level, row in enumerate(rows) for id in row}


def _tag(name: str, content: str = "", **attributes: object) -> str:
    """An element. Its content is markup already; its attributes are escaped here."""
    names = (key.rstrip("_").replace("_", "-") for key in attributes)
    pairs = (f' {key}="{escape(str(value))}"' for key, value in zip(names, attributes.values()))
    return f"<{name}{''.join(pairs)}>{content}</{name}>"


def _node(id: str, verdict: str, x: float, y: float) -> str:
    lines = [*id.split("/", 1), verdict]
    top = y + 26 - 6.5 * (len(lines) - 1)
    box = _tag("rect", x=x - NODE_WIDTH / 2, y=y, width=NODE_WIDTH, height=NODE_HEIGHT, rx=6)
    label = (_tag("text", escape(line[:19]), x=x, y=top + 13 * i) for i, line in enumerate(lines))
    return _tag("a", box + "".join(label), href=f"#{id}", class_=verdict)


def _arrow(start: tuple[float, float], end: tuple[float, float], kind: str) -> str:
    (x0, y0), (x1, y1) = (start[0], start[1] + NODE_HEIGHT), (end[0], end[1] - 7)
    x1 += max(-45, min(45, (x0 - x1) / 6))
    curve = f"M{x0:g} {y0}C{x0:g} {y0 + 30} {x1:g} {y1 - 30} {x1:g} {y1}"
    head = f"M{x1 - 4:g} {y1}h8l-4 7z"
    return _tag("path", d=curve, class_=kind) + _tag("path", d=head, class_=f"{kind} head")


def dependency_graph(results: Mapping[str, Result], chosen: list[str]) -> str:
    """The numbered claims and repairs. With few claims, their proof steps are drawn too."""
    always = results if len(results) <= FEW else chosen if len(chosen) <= FEW else []
    main = (id for id in results if id in always or id.partition("/")[2] in ("", *MAIN_PARTS))
    edges = _edges(results, list(main) or list(results))
    places = _positions(edges)
    width = COLUMN * (2 * max(abs(x) for x, _ in places.values()) + 1)
    height = ROW * max(level for _, level in places.values()) + NODE_HEIGHT + 4
    at = {id: (width / 2 + COLUMN * x, ROW * level + 2) for id, (x, level) in places.items()}
    arrows = [
        _arrow(at[premise], at[id], kind)
        for kind in ("sound", "broken")
        for id, premises in edges.items()
        for premise in premises
        if (results[premise].verdict in ("refuted", "gap")) == (kind == "broken")
    ]
    nodes = [_node(id, results[id].verdict, *at[id]) for id in at]
    return _tag(
        "svg",
        "".join(arrows + nodes),
        class_="graph",
        viewBox=f"0 0 {width:g} {height}",
        width=width,
        style=f"min-width:{0.75 * width:g}px",
        aria_label="Which claim rests on which",
    )


def fiber_picture(case: Case) -> str:
    """The set {s ≤ L} with its largest fiber marked, a panel for each h₃. Empty if it is large."""
    N, z, L = (case.inputs[name] for name in ("N", "z", "L"))
    space = ref.Space(case.inputs["alpha"], case.inputs["gamma"])
    if space.d > 3 or ref.count(space, L, closed=True) > MAX_DRAWN_POINTS:
        return ""
    fibers = ref.fibers(space, N, z, L, closed=True)
    largest = set(max(fibers.values(), key=len))
    points = {(*h, 0, 0)[:3]: h in largest for fiber in fibers.values() for h in fiber}
    a, b, c = (max(h[j] for h in points) + 0.5 for j in range(3))
    view = {"viewBox": f"{-a} {-b} {2 * a} {2 * b}", "width": 2 * a * (30 if space.d < 3 else 13)}
    panels = []
    for level in range(-int(c), int(c) + 1):
        dots = (
            _tag("circle", cx=h[0], cy=-h[1], r=0.3 if on else 0.14, class_="on" if on else "off")
            for h, on in points.items()
            if h[2] == level
        )
        axes = _tag("path", d=f"M{-a} 0H{a}M0 {-b}V{b}")
        title = _tag("small", f"h₃ = {level}") if space.d == 3 else ""
        panels.append(_tag("div", _tag("svg", axes + "".join(dots), **view) + title))
    caption = (
        f"N = {N}, z = ({', '.join(map(str, z))}), L = {L}. Of the {len(points)} frequencies with "
        f"s ≤ L, the {len(largest)} large dots lie in one coset; the bound is {case.sides.right}."
    )
    return _tag(
        "figure", _tag("div", "".join(panels), class_="fiber") + _tag("figcaption", caption)
    )
