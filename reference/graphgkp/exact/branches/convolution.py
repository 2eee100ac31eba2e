"""The one graph-level engine: an XOR-convolution in the rule's semiring (SECTOR-5)."""

from collections.abc import Callable, Iterable, Mapping

from flint import arb

from graphgkp.exact.strategy import Rule

Factor = Mapping[int, arb]
"""The weight of each error label on one independent group of blocks."""


def merge(rule: Rule, first: arb, second: arb) -> arb:
    """Two ways to the same sector: the exact rule adds them, and closest coset keeps the larger."""
    return first + second if rule is Rule.EXACT else first.max(second)


def convolve(factors: Iterable[Factor], signature: Callable[[int], int], rule: Rule) -> dict[int, arb]:
    """The weight of each value of a linear `signature`, over all products of one label from each factor."""
    table = {0: arb(1)}
    for factor in factors:
        longer: dict[int, arb] = {}
        for label, weight in factor.items():
            shift = signature(label)
            for key, so_far in table.items():
                term, target = so_far * weight, key ^ shift
                longer[target] = merge(rule, longer[target], term) if target in longer else term
        table = longer
    return table
