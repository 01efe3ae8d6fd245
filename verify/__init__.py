"""Claims and their verdicts, proofs, certificates, and the oracle for other implementations."""
