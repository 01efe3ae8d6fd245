"""SVG pictures of which claim rests on which, as indented trees, so that no two arrows cross."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from ..engine.verdicts import Result
from .pictures import tag

Premises = Callable[[Result], Iterable[str]]

WIDTH, INDENT, NODE_HEIGHT, ROW = 356, 20, 24, 34  # in pixels; a tree fits a phone
MAX_DEPTH = 5  # a deeper premise starts a tree of its own
LETTER_WIDTH = 7  # in pixels, for the labels


class Node(NamedTuple):
    """One box of a tree, which takes one row of the picture."""

    id: str
    depth: int
    parent: int | None  # the row of the claim that uses this one, or None for a root
    repeated: bool  # whether its premises are drawn elsewhere


def _edges(
    results: Mapping[str, Result], shown: Sequence[str], premises: Premises
) -> dict[str, list[str]]:
    """Return a dictionary from each claim id in `shown` to the ids to draw directly under it.

    `premises` gives the ids of the claims that a result uses directly. The edges are the transitive
    reduction on `shown`: p is under q if q uses p, directly or through claims that are not shown,
    and does not also use p through another shown claim.
    """
    reached: dict[str, set[str]] = {}
    for id, result in results.items():  # each comes after its premises
        reached[id] = {p for premise in premises(result) for p in (premise, *reached[premise])}
    below = {id: [p for p in shown if p in reached[id]] for id in shown}
    return {id: [p for p in below[id] if not any(p in below[q] for q in below[id])] for id in shown}


def _layout(edges: Mapping[str, list[str]]) -> list[Node]:
    """Return the boxes of the trees from top to bottom. `edges` maps a claim id to its premises.

    Each box is a `Node` in a row of its own, with its depth and its parent's row. The premises of a
    claim are drawn only once. A claim with no edge at all is left out, unless no claim has an edge.
    """
    nodes: list[Node] = []
    expanded: set[str] = set()
    used = {premise for premises in edges.values() for premise in premises}
    roots = [id for id in edges if id not in used and (edges[id] or not used)]

    def place(id: str, depth: int, parent: int | None) -> None:
        elsewhere = bool(edges[id]) and (id in expanded or depth == MAX_DEPTH)
        row = len(nodes)
        nodes.append(Node(id, depth, parent, elsewhere))
        if elsewhere:
            roots.append(id)
            return
        expanded.add(id)
        for premise in edges[id]:
            place(premise, depth + 1, row)

    for root in roots:  # `place` appends further roots during this loop
        if root not in expanded:
            place(root, 0, None)
    return nodes


def _box(node: Node, row: int, verdict: str) -> str:
    """Return the SVG box of `node` in this `row`, with its id and `verdict`, as a link."""
    x, y = 1 + INDENT * node.depth, 1 + ROW * row
    room = (WIDTH - x - 70) // LETTER_WIDTH
    label = node.id if len(node.id) <= room else f"{node.id[: room - 1]}…"
    box = tag("rect", x=x, y=y, width=WIDTH - x - 1, height=NODE_HEIGHT, rx=5)
    name = tag("text", escape(f"{label} ⋯" if node.repeated else label), x=x + 8, y=y + 16)
    word = tag("text", verdict, x=WIDTH - 9, y=y + 16)
    return tag("a", box + name + word, href=f"#{node.id}", class_=verdict)


def _arrow(node: Node, row: int, parent: int, kind: str) -> str:
    """Return the SVG arrow from the premise `node` in `row` to the claim in the row `parent`.

    It runs from the left edge of the premise to the lower edge of the claim. `kind` is its CSS
    class.
    """
    edge, middle = 1 + INDENT * node.depth, 1 + ROW * row + NODE_HEIGHT // 2
    x, top = edge - INDENT // 2, 1 + ROW * parent + NODE_HEIGHT
    line = tag("path", d=f"M{edge} {middle}H{x}V{top + 7}", class_=kind)
    return line + tag("path", d=f"M{x - 4} {top + 8}h8l-4 -8z", class_=f"{kind} head")


def trees(results: Mapping[str, Result], shown: Sequence[str], premises: Premises) -> str:
    """Return an SVG picture of the claims with the ids `shown`, each with its premises under it.

    `premises` gives the ids of the claims that a result uses directly. An arrow is red if its
    premise, or a claim under that, is refuted or has only a proof that uses a refuted claim.
    """
    edges = _edges(results, shown, premises)

    def broken(id: str) -> bool:
        return results[id].verdict in ("refuted", "gap") or any(map(broken, edges[id]))

    # Broken premises come first, so that a red line never runs past a sound one.
    nodes = _layout({id: sorted(edges[id], key=broken, reverse=True) for id in edges})
    arrows = [
        _arrow(node, row, node.parent, kind)
        for kind in ("sound", "broken")
        for row, node in enumerate(nodes)
        if node.parent is not None and broken(node.id) == (kind == "broken")
    ]
    boxes = [_box(node, row, results[node.id].verdict) for row, node in enumerate(nodes)]
    return tag(
        "svg",
        "".join(arrows + boxes),
        class_="graph",
        viewBox=f"0 0 {WIDTH} {ROW * len(nodes)}",
        aria_label="Which claim rests on which",
    )
