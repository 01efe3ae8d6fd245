"""`Formula`, and the mathematics behind it. See docs/formulas.md for the method."""
