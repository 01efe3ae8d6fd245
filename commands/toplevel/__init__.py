"""The median lattice algorithm of arXiv:2603.05271v1. See `reference`, `fast` and `verify`."""

__version__ = "0.4.0"
