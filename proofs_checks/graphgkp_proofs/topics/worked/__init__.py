"""Claims on what the paper prints for its worked examples."""
