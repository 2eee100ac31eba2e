"""The paper's numerical studies, rerun beside the figures that it quotes.

`design` declares what is sampled, `lab` samples it, and `verdicts` compares. `alternatives` tries other readings
of the paper.
"""
