"""The exact, machine-checked reference decoder for graph-GKP codes."""
