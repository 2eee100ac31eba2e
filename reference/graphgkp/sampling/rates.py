"""The sampled rates that hashing achieves over a memory, beside the Gaussian channel's capacity (LINK-1)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Hard
from graphgkp.fast import ChainExperiment, Counts, Experiment
from graphgkp.fast.kernels.jit import Floats
from graphgkp.intervals import Interval, mean_interval

MILLION = 10**6
"""sinter's custom counts are whole numbers, so a sum of real numbers is stored in millionths."""

_SHOTS_A_CLASS = 20
"""With fewer, the entropy of the counted channel would come out too low."""


def entropy(chances: ArrayLike) -> Floats:
    """In bits, along the last axis."""
    return np.asarray(entr(np.maximum(chances, 0.0)).sum(axis=-1) / math.log(2))


def capacity_bounds(variance: Floats) -> tuple[Floats, Floats]:
    """The qubits that one mode can carry under this variance of each physical quadrature: at least, and at most.

    The first is a thermal input's coherent information. The second is the capacity of the pure loss within it.
    """
    return np.maximum(-np.log2(math.e * variance), 0), np.log2(np.maximum((1 - variance) / variance, 1))


def named_channel(channel: tuple[int, ...]) -> dict[str, int]:
    """The counts by the error's word, in alphabetical order. On several qubits, those never seen are left out."""
    qubits = len(channel).bit_length() // 2
    return dict(sorted((pauli.word_of(error, qubits), n) for error, n in enumerate(channel) if n or qubits == 1))


def rate_sums(experiment: Any, counts: Any) -> dict[str, int]:
    """What the rates need, as totals over shots that add up between batches. Only a memory has them.

    An erased shot has the entropy of a wholly unknown frame.
    """
    module = experiment.module if isinstance(experiment, ChainExperiment) else experiment
    if not (isinstance(counts, Counts) and isinstance(module, Experiment) and module.strategy.task.sees_every_check):
        return {}
    qubits, erased, rule = module.levels[0].qubits, counts.inaccessible + counts.low_confidence, module.strategy.rule
    blocks = math.prod(code.blocks for code in module.levels)
    modes = sum(block.size // 2 for block in module.noisy.blocks) * blocks // len(module.noisy.blocks)
    sums = {"shots": counts.shots, "qubits": qubits * counts.shots, "modes": modes * counts.shots, "erased": erased}
    if rule.is_bayesian or (isinstance(rule, Hard) and module.noisy.independent):
        sums["entropy_millionths"] = round(MILLION * (counts.entropy + erased * 2 * qubits))
        sums["squares_millionths"] = round(MILLION * (counts.entropy_squares + erased * (2 * qubits) ** 2))
    return {f"rate_{name}": total for name, total in sums.items()}


def rates_of(custom: Mapping[str, int], *, per_mode: bool = False) -> dict[str, Interval]:
    """`with_record` and `without_record`, where a tally's custom counts hold what they need."""
    if (shots := custom.get("rate_shots", 0)) < 2:
        return {}
    qubits, erased, entropies = custom["rate_qubits"] / shots, custom["rate_erased"], {}
    if "rate_entropy_millionths" in custom:
        sums = custom["rate_entropy_millionths"] / MILLION, custom["rate_squares_millionths"] / MILLION
        entropies["with_record"] = mean_interval(*sums, shots)
    seen = np.array([count for name, count in custom.items() if name.startswith("channel_") and count])
    if seen.sum() + erased == shots and _SHOTS_A_CLASS * len(seen) <= shots:
        counts, surprises = np.append(seen, erased), np.append(np.log2(seen.sum() / seen), 2 * qubits)
        entropies["without_record"] = mean_interval(float(counts @ surprises), float(counts @ surprises**2), shots)
    scale = shots / custom["rate_modes"] if per_mode else 1
    unseen = 2 * qubits / shots  # One wholly unknown frame, which so many shots could miss.

    def rate(entropy: float) -> float:
        return scale * (qubits - min(max(entropy, 0), 2 * qubits))

    return {name: Interval(rate(x.value), rate(x.high + 3 * unseen), rate(x.low)) for name, x in entropies.items()}
