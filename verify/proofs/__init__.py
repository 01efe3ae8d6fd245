"""Proofs of claims, broken into steps that z3 or sympy can check."""
