"""The tables and pictures that `study`, `compare` and `show` write."""
