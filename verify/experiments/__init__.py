"""Tools for checking claims: inputs, random draws, hard functions and exact probabilities."""
