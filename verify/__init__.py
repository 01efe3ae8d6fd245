"""Claims, proofs, certificates, the oracle, reports and the command line."""
