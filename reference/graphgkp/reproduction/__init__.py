"""The paper's numerical studies, rerun beside the figures that it quotes.

`design` declares what is sampled, `ranges` what each quoted figure is read from, `lab` samples it, and `verdicts`
compares. `alternatives` tries other readings of the paper.
"""
