"""Claims on what a measurement word reveals, and on when a task is accessible."""
