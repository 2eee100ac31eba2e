"""Running Coq: building the kernel's proofs, rechecking them, and writing certificates for vectors."""
