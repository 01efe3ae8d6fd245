"""The Coq development in verify/coq: its statements, its runs, and cross-checks with Python."""
