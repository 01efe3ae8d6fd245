"""`Formula`, and the mathematics behind it. Only this package and `symbolic` import sympy."""
