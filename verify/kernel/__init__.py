"""The Coq development in verify/coq: its statements, kernel runs, and its ties to the reference."""
