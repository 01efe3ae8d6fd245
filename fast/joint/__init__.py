"""The joint fit behind `surrogate`. It is no part of the paper; see docs/methods.md."""
