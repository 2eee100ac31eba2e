"""Every claim, in the order of the specification."""

from functools import cache
from importlib import import_module

from graphgkp_proofs.claim import Claim

_TOPICS = (
    "algebra.weyl",
    "algebra.lattices",
    "algebra.paulis",
    "algebra.codes",
    "algebra.compilation",
    "algebra.phases",
    "measuring.branches",
    "measuring.records",
    "measuring.reliability",
    "decoding.channel",
    "decoding.cosets",
    "decoding.local",
    "decoding.sectors",
    "decoding.posteriors",
    "decoding.controller",
    "decoding.recursion",
    "decoding.fusion",
    "worked.examples",
    "worked.cube",
    "worked.pentagon",
    "algebra.contracts",
    "decoding.beyond",
    "decoding.bounds",
    "decoding.figures",
)


@cache
def claims() -> dict[str, Claim]:
    modules = (import_module(f"graphgkp_proofs.topics.{topic}") for topic in _TOPICS)
    return {value.id: value for module in modules for value in vars(module).values() if isinstance(value, Claim)}
