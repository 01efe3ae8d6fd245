"""Machine proofs behind the claims."""
