"""Inline SVG: the dependency graph, and the fiber of a counterexample."""

from collections.abc import Mapping
from html import escape

from ... import reference as ref
from ..engine.search import Case
from ..engine.verdicts import Result

MAIN_PARTS = (
    "repaired",
    "sharpened",
    "stronger",
    "above-one",
    "second-branch",
    "shell-index",
    "bound",
)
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


def dependency_graph(results: Mapping[str, Result], chosen: list[str]) -> str:
    """The numbered claims and repairs. With few claims, their proof steps are drawn too."""
    few = len(results) <= 12
    shown = [
        id
        for id in results
        if few
        or "/" not in id
        or id.split("/")[-1] in MAIN_PARTS
        or (id in chosen and len(chosen) <= 12)
    ]
    edges = _edges(results, shown)
    places = _positions(edges)
    width = COLUMN * (2 * max((abs(x) for x, _ in places.values()), default=0) + 1)
    height = ROW * max((level for _, level in places.values()), default=0) + NODE_HEIGHT + 4
    at = {id: (width / 2 + COLUMN * x, ROW * level + 2) for id, (x, level) in places.items()}
    arrows, nodes = [], []
    for id, (x, y) in at.items():
        for premise in edges[id]:
            (px, py), broken = at[premise], results[premise].verdict in ("refuted", "gap")
            top, kind = py + NODE_HEIGHT, "broken" if broken else "sound"
            end = x + max(-45, min(45, (px - x) / 6))
            curve = f"M{px:.0f} {top}C{px:.0f} {top + 30} {end:.0f} {y - 36} {end:.0f} {y - 7}"
            arrows.append(
                (broken, f'<path class="{kind}" d="{curve}" marker-end="url(#_{kind})"/>')
            )
        stem, _, part = id.partition("/")
        verdict = results[id].verdict
        lines = (
            [(stem, "name"), (part, "name"), (verdict, "state")]
            if part
            else [(stem, "name"), (verdict, "state")]
        )
        first = y + 26 - 6.5 * (len(lines) - 1)
        label = "".join(
            f'<text class="{kind}" x="{x:.0f}" y="{first + 13 * i:.0f}">{escape(text[:19])}</text>'
            for i, (text, kind) in enumerate(lines)
        )
        box = f'<rect x="{x - NODE_WIDTH / 2:.0f}" y="{y}" width="{NODE_WIDTH}" height="{NODE_HEIGHT}" rx="6"/>'
        nodes.append(f'<a href="#{escape(id)}" class="{verdict}">{box}{label}</a>')
    markers = "".join(
        f'<marker id="_{kind}" viewBox="0 0 8 8" refX="1" refY="4" markerWidth="8" markerHeight="8" '
        f'markerUnits="userSpaceOnUse" orient="auto"><path class="{kind} head" d="M0 0L8 4L0 8z"/></marker>'
        for kind in ("sound", "broken")
    )
    return (
        f'<svg class="graph" viewBox="0 0 {width:.0f} {height}" width="{width:.0f}" role="img" '
        f'style="min-width:{0.75 * width:.0f}px" aria-label="Which claim rests on which">'
        f"<defs>{markers}</defs>{''.join(path for _, path in sorted(arrows))}{''.join(nodes)}</svg>"
    )


def fiber_picture(case: Case) -> str:
    """The set {s ≤ L} with its largest fiber marked, one panel for each h₃. Empty if it is large."""
    given = case.inputs
    space = ref.Space(given["alpha"], given["gamma"])
    if space.d > 3 or ref.count(space, given["L"], closed=True) > MAX_DRAWN_POINTS:
        return ""
    fibers = ref.fibers(space, given["N"], given["z"], given["L"], closed=True)
    largest = set(max(fibers.values(), key=len))
    points = {(*h, 0, 0)[:3]: h in largest for fiber in fibers.values() for h in fiber}
    reach = [max(h[j] for h in points) for j in range(3)]
    step, panels = 30 if space.d < 3 else 13, []
    width, height = step * (2 * reach[0] + 1), step * (2 * reach[1] + 1)
    for level in range(-reach[2], reach[2] + 1):
        dots = "".join(
            f'<circle cx="{step * (a + reach[0] + 0.5)}" cy="{step * (reach[1] - b + 0.5)}" '
            f'r="{step * (0.3 if marked else 0.14):.1f}" class="{"on" if marked else "off"}"/>'
            for (a, b, c), marked in points.items()
            if c == level
        )
        axes = f'<path d="M0 {height / 2}H{width}M{width / 2} 0V{height}"/>'
        title = f"<small>h₃ = {level}</small>" if space.d == 3 else ""
        panels.append(
            f'<div><svg viewBox="0 0 {width} {height}" width="{width}" role="img">{axes}{dots}</svg>{title}</div>'
        )
    caption = (
        f"N = {given['N']}, z = ({', '.join(map(str, given['z']))}), L = {given['L']}. Of the {len(points)} "
        f"frequencies with s ≤ L, the {len(largest)} large dots lie in one coset; the bound allows {case.sides.right}."
    )
    return f'<figure><div class="fiber">{"".join(panels)}</div><figcaption>{escape(caption)}</figcaption></figure>'
