"""Every claim, in the order of the specification."""

from functools import cache
from importlib import import_module

from graphgkp_proofs.claim import Claim

_TOPICS = (
    "weyl",
    "lattices",
    "paulis",
    "codes",
    "compilation",
    "phases",
    "branches",
    "records",
    "reliability",
    "channel",
    "cosets",
    "local",
    "sectors",
    "posteriors",
    "controller",
    "recursion",
    "fusion",
    "examples",
    "cube",
    "pentagon",
    "contracts",
    "bounds",
)


@cache
def claims() -> dict[str, Claim]:
    modules = (import_module(f"graphgkp_proofs.topics.{topic}") for topic in _TOPICS)
    return {value.id: value for module in modules for value in vars(module).values() if isinstance(value, Claim)}
