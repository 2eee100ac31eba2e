"""The four numerical studies of the paper, rerun beside the figures that it quotes."""
