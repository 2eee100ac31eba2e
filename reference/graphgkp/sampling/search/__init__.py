"""The search for the graph that fails least under a given noise (SEARCH-1 to SEARCH-6).

`problem` says what is scored and `symmetry` what cannot change a score. `listing` and `breeding` supply graphs,
`racing` compares them, `scoring` samples and stores, and `run` puts these together.
"""
