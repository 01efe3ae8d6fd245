"""What the claims search with: inputs, random draws, hard functions and exact probabilities."""
