"""`Formula`, and the mathematics behind it. See docs/methods.md."""
