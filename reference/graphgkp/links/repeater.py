"""A chain of repeaters: like and independent links, each of which is a memory (LINK-2 to LINK-4).

A Pauli channel is held as its *flips*: for each parity of the class's bits, the chance that it is odd. The mean sign of
that parity is 1 - 2 flip, and along a chain the mean signs multiply.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import hadamard
from scipy.special import stdtrit

from graphgkp.errors import InputError
from graphgkp.fast import Experiment, run_shots
from graphgkp.fast.kernels.jit import Floats
from graphgkp.intervals import CONFIDENCE, Interval
from graphgkp.sampling.importance import batch_size, tuned_proposal
from graphgkp.sampling.proposal import Proposal
from graphgkp.sampling.rates import entropy

RECOVERIES = ("teleportation", "steane")
KEYS = ("key", "key_with_record", "bb84", "bb84_with_record")

_DRAWN_LINKS = 64
"""A chain's record holds about this many links at most. Surer links than those are given their mean."""
_CHAINS, _REPLICATES = 4000, 8
_PILOT_SHOTS, _FIRST_SHOTS = 16_384, 65_536
_KEPT_SAMPLES = 48
_LOST_SHARE = 0.1
"""Blocks that can be lost are drawn as lost this often, or once a shot if that is less."""
_KEY_WIDTH, _FAILURE_WIDTH = 0.01, 0.03
"""The widths of the intervals at which sampling stops: in bits, and as a share of the failure."""
_SPACINGS = [float(f"{0.01 * 10 ** (step / 12):.2g}") for step in range(42)]
"""From 10 m to 26 km."""
_HOPELESS = 0.9


@dataclass(frozen=True, kw_only=True)
class Stations:
    """What all the links of a chain share. Lengths are in km, and `sigma` is the width of a fresh block."""

    sigma: float
    coupling: float
    attenuation_length: float
    recovery: str
    amplification: str

    def __post_init__(self) -> None:
        if not 0 < self.coupling <= 1:
            raise InputError("invalid_value", f"The coupling is {self.coupling:g}, but it is an efficiency, in (0, 1].")
        if self.recovery not in RECOVERIES:
            raise InputError("invalid_value", f"{self.recovery!r:.60} is no recovery. Use {' or '.join(RECOVERIES)}.")

    def variance(self, spacing: float) -> float:
        """Of each physical quadrature, as a station's decision sees it (LINK-2)."""
        exponent = spacing / self.attenuation_length - math.log(self.coupling)
        channel = -math.expm1(-exponent) if self.amplification == "before" else math.expm1(min(exponent, 50))
        fresh = self.sigma**2
        if self.recovery == "teleportation":
            return channel + 2 * fresh
        arriving = channel + fresh
        rescaling = 2 / (1 + math.sqrt(1 + 4 * fresh / arriving))
        return channel + (2 + rescaling) * fresh

    def repeaterless(self, distance: float) -> float:
        """The most key that a mode can carry through the bare fibre, in bits."""
        exponent = distance / self.attenuation_length
        lost = math.log1p(-math.exp(-exponent)) if exponent > 1 else math.log(-math.expm1(-exponent))
        return -lost / math.log(2)


class Links(NamedTuple):
    """Weighted records of one link. The weights add up to 1, within sampling error."""

    flips: Floats
    """[records, parities]: the posterior of what the link's decision leaves wrong."""
    weights: Floats


def sample_links(
    link: Experiment, proposal: Proposal, erasures: Floats, shots: int, random: np.random.Generator
) -> Links:
    """By importance sampling, since the records that matter are rare. `erasures` is each block's chance of a loss."""
    flips, weights, size = [], [], batch_size(link)
    drawn = np.where(erasures > 0, np.maximum(erasures, min(_LOST_SHARE, 1 / len(erasures))), 0)
    for done in range(0, shots, size):
        whitened = proposal.draw(min(size, shots - done), random)
        lost = random.random((len(whitened), len(erasures))) < drawn
        odds = np.where(lost, erasures, 1 - erasures) / np.where(lost, drawn, 1 - drawn)
        found = run_shots(link, proposal.displacements(whitened), lost=lost if lost.any() else None)
        classes = found.posterior.shape[1]
        residual = np.take_along_axis(found.posterior, np.arange(classes) ^ found.decision[:, None], axis=1)
        flips.append(residual @ (1 - hadamard(classes)) / 2)
        weights.append(np.exp(proposal.log_weights(whitened)) * odds.prod(axis=1) / shots)
    return Links(np.concatenate(flips), np.concatenate(weights))


def _in_a_row(flips: Floats, count: Any) -> Floats:
    """The flips of so many links alike. A tiny one keeps its digits."""
    return np.asarray(-np.expm1(count * np.log1p(-2 * np.minimum(flips, 0.5 - 1e-16))) / 2)


def _channel(flips: Floats) -> Floats:
    """The chance of each class, along the last axis."""
    classes = flips.shape[-1]
    return np.asarray(np.maximum(np.eye(classes)[0] - 2 * flips @ hadamard(classes) / classes, 0))


def mean_channel(links: Links, count: int) -> Floats:
    """The Pauli channel of `count` links, each of which applies its own decision and forgets its record."""
    return _channel(_in_a_row(links.weights @ links.flips, count))


def recorded_channels(links: Links, count: int, random: np.random.Generator) -> Floats:
    """[chains, classes]: the posteriors of chains whose links' records are drawn from these (LINK-4)."""
    order = np.argsort(-links.flips.sum(axis=1))
    flips, weights = links.flips[order], links.weights[order]
    doubtful = np.cumsum(weights) <= min(_DRAWN_LINKS / count, 1)
    share = float(weights[doubtful].sum())
    drawn = random.binomial(count, min(share, 1), _CHAINS)
    others = weights[~doubtful] @ flips[~doubtful] / max(1 - share, weights[~doubtful].sum(), 1e-300)
    signs = 1 - 2 * _in_a_row(others, (count - drawn)[:, None])
    if share:
        picked = random.choice(np.flatnonzero(doubtful), drawn.sum(), p=weights[doubtful] / share)
        starts = (np.cumsum(drawn) - drawn)[drawn > 0]
        signs[drawn > 0] *= np.multiply.reduceat(1 - 2 * flips[picked], starts)
    return _channel((1 - signs) / 2)


def _marginal_entropies(channel: Floats) -> Floats:
    """That of the class's X bits plus that of its Z bits, which is what BB84 pays."""
    classes = np.arange(channel.shape[-1])
    x_bits, z_bits = classes & 0x55555555, classes & 0xAAAAAAAA
    return np.asarray(sum(entropy(channel @ (bits[:, None] == np.unique(bits))) for bits in (x_bits, z_bits)))


def _figures(links: Links, count: int, random: np.random.Generator) -> dict[str, Any]:
    """The chain's mean channel, its failure, and its keys in bits a qubit sent (LINK-3)."""
    channel, recorded = mean_channel(links, count), recorded_channels(links, count, random)
    qubits = math.log(len(channel), 4)
    return {
        "channel": channel,
        "failure": channel[1:].sum(),
        "key": 1 - entropy(channel) / qubits,
        "key_with_record": np.maximum(1 - entropy(recorded) / qubits, 0).mean(),
        "bb84": 1 - _marginal_entropies(channel) / qubits,
        "bb84_with_record": np.maximum(1 - _marginal_entropies(recorded) / qubits, 0).mean(),
        "doubt": entropy(recorded).mean(),
    }


@dataclass(frozen=True, kw_only=True)
class Chain:
    """One distance's figures. Keys are in bits a qubit sent, and intervals are 95%."""

    distance: float
    links: int
    shots: int
    """Of one link."""
    channel: tuple[float, ...]
    """The chance of each logical error, by its index x + 2z."""
    failure: Interval
    key: Interval
    key_with_record: Interval
    bb84: Interval
    bb84_with_record: Interval

    @property
    def excess_width(self) -> float:
        """How many times wider than wanted the intervals are."""
        keys = [(key.high - key.low) / _KEY_WIDTH for key in (self.key, self.key_with_record)]
        return max(*keys, (self.failure.high - self.failure.low) / (_FAILURE_WIDTH * self.failure.value or 1))


def _pooled(values: Sequence[float]) -> Interval:
    """The mean of independent estimates with Student's interval, all held within [0, 1]."""
    mean, quantile = float(np.mean(values)), float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2))
    scale = max(abs(mean), sys.float_info.min)  # The squares of tiny failures would underflow.
    margin = quantile * scale * float(np.std(np.divide(values, scale), ddof=1)) / math.sqrt(len(values))
    return Interval(*(min(max(end, 0.0), 1.0) for end in (mean, mean - margin, mean + margin)))


class Line:
    """Chains of one code between like stations. `link_at` gives the memory under a variance of each quadrature."""

    def __init__(self, link_at: Callable[[float], Experiment], stations: Stations, erasures: Floats, seed: int) -> None:
        self._link_at, self._stations, self._erasures, self._seed = link_at, stations, erasures, seed
        self._tuned, self._links = cache(self._tune), lru_cache(maxsize=_KEPT_SAMPLES)(self._sample)

    def _tune(self, spacing: float) -> tuple[Experiment, Proposal]:
        link = self._link_at(self._stations.variance(spacing))
        return link, tuned_proposal(link, self._seed)

    def _random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=stream))

    def _sample(self, spacing: float, shots: int, replicate: int) -> Links:
        return sample_links(*self._tuned(spacing), self._erasures, shots, self._random(0, shots, replicate))

    def chain(self, distance: float, links: int, most_shots: int) -> Chain:
        """From ever more shots, until the figures are precise or `most_shots` are reached."""
        spacing, shots = float(f"{distance / links:.12g}"), _FIRST_SHOTS
        while True:
            share = max(min(shots, most_shots) // _REPLICATES, 1)
            parts = [_figures(self._links(spacing, share, k), links, self._random(1, k)) for k in range(_REPLICATES)]
            figures = {name: _pooled([part[name] for part in parts]) for name in ("failure", *KEYS)}
            channel = tuple(np.mean([part["channel"] for part in parts], axis=0).tolist())
            found = Chain(distance=distance, links=links, shots=share * _REPLICATES, channel=channel, **figures)
            if found.excess_width <= 1 or shots >= most_shots:
                return found
            shots *= 4 ** math.ceil(math.log2(found.excess_width))

    def best_links(self, distance: float) -> int:
        """The number of links that leaves the least entropy given the record, among spacings a fixed ratio apart."""

        def links_at(step: int) -> int:
            return max(1, round(distance / _SPACINGS[step]))

        @cache
        def doubt(step: int) -> tuple[float, float]:
            """A hopeless chain is ranked by its links' errors instead."""
            pilot = self._links(_SPACINGS[step], _PILOT_SHOTS, _REPLICATES)
            found = _figures(pilot, links_at(step), self._random(2))
            errors = links_at(step) * float(pilot.weights @ pilot.flips.sum(axis=1))
            return min(found["doubt"], _HOPELESS * math.log2(len(found["channel"]))), errors

        steps = [step for step, spacing in enumerate(_SPACINGS) if spacing <= distance] or [0]
        coarse = min(steps[::4], key=doubt)
        return links_at(min((step for step in steps if abs(step - coarse) < 4), key=doubt))
