"""The joint fit behind `surrogate`: one penalised least-squares fit to several lattices at once.

It is no part of the paper. docs/methods.md describes it.
"""
