"""Other readings of the paper, each run against every range that it quotes (STUDY-6).

`declared` lists them, `curves` samples what they need, `scoring` compares and `showing` tabulates. None of them
changes the model.
"""
