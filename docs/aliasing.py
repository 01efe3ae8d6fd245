"""Draws aliasing.png, the picture in the tutorial. Run `python docs/aliasing.py`."""

from pathlib import Path

from matplotlib.figure import Figure

from medianlattice import fast, reference

N, Z, RADIUS = 31, (1, 7), 5
SPACE = reference.Space(1, [1, "1/2"])

A = fast.index_set(SPACE, RADIUS)
free = set(reference.alias_free(SPACE, N, Z, RADIUS))
clean = [tuple(h) in free for h in A.tolist()]
h, alias = next(fiber for fiber in reference.fibers(SPACE, N, Z, RADIUS).values() if len(fiber) > 1)

figure = Figure(figsize=(9, 4.2), dpi=100, layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[1, 1.25])
left.plot(*fast.lattice_points(N, Z).T, "o", clip_on=False)
left.set(title=f"The lattice: N = {N}, z = {Z}", xlabel="x₁", ylabel="x₂", aspect=1)
left.set(xlim=(0, 1), ylim=(0, 1))
right.plot(*A[clean].T, "o", label="alias-free")
right.plot(*A[[not c for c in clean]].T, "X", markersize=9, label="aliased")
right.annotate("", h, alias, arrowprops={"arrowstyle": "<->", "connectionstyle": "arc3,rad=0.3"})
right.set(title=f"The index set of radius {RADIUS}", xlabel="h₁", ylabel="h₂", aspect=1)
right.legend(loc="upper right")
figure.savefig(Path(__file__).with_suffix(".png"))
print(f"{h} and {alias} alias; {len(free)} of {len(A)} are alias-free")
