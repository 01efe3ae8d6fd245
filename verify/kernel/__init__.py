"""Reading and building the Coq proofs in verify/coq, and comparing our Python code with them."""
