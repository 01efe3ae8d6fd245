"""The number of processor cores that are available for parallel work."""

import os


def usable_cores() -> int:
    """Return how many cores this process may run on. A scheduler or `taskset` can lower that."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
