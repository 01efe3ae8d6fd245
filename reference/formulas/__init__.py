"""The class `Formula`, and the exact and ball arithmetic behind it. See docs/methods.md."""
