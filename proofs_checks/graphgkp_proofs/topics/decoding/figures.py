"""From the channels to the certified figures: failures, thresholds and rates. The kernel proves two (PROOF-3)."""

import math
import re
from fractions import Fraction

from flint import arb

from graphgkp.bounds.failure.rates import bound_failure
from graphgkp.bounds.threshold.certificate import basin, certifies
from graphgkp.bounds.threshold.tower import Tower
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.lattices.block import blocks_for
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.numbers.balls import total
from graphgkp.exact.strategy import Policy, Rule, Strategy, Task, Thresholds
from graphgkp.links.certified import bound_rate
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.coq.pins import pinned
from graphgkp_proofs.tools.definition import chance_within, comb, number, working_precision

_EFFORT = 0.02


def _tower(name: str) -> Tower:
    code = graph_code(name)
    return Tower(code, blocks_for("square", code.blocks), Noise(sigma="0.15"), Strategy(task=Task.X))


def _words(tower: Tower, letter: int) -> list[list[int]]:
    """Each logical word of a task, as the letters that its blocks are measured in, from every set of flips."""
    letters, columns = tower.reads(letter)
    unseen = (flips for flips in range(2 ** len(columns)) if gf2.combine(columns, flips) == 1)
    return [[letters[block] for block in gf2.ones(flips)] for flips in unseen]


def _product(sums: dict[int, arb], word: list[int]) -> arb:
    return math.prod((sums[letter] for letter in word), start=arb(1))


def _decimals(theorem: str) -> list[str]:
    """The figures in a theorem's pinned statement."""
    return re.findall(r"\d+\.\d+", pinned()[theorem].type)


@claim(
    Evidence.CERTIFIED,
    "Square blocks at sigma 0.5: one block's memory, its X with a threshold and with losses, and two levels of "
    "repetition:3 under the hard rule.",
    argued="That the bounds for frames, other policies, thresholds, lost modes and chains hold on every code, and that "
    "a block whose error is known up to one letter has the channel of a sublattice of index 2.",
    kernel="true_module_is_enclosed true_module_is_channel exact_rule_is_optimal flip_is_a_module "
    "revealed_error_is_a_module no_decision_beats_the_channel",
    quick=False,
)
def failure_interval() -> None:
    """The interval holds the failure, with levels, frames, thresholds, lost modes and hard decisions (BOUND-7, BOUND-8,
    BOUND-9, BOUND-20).
    """
    single, triple, noise = graph_code("single-block"), graph_code("repetition:3"), Noise(sigma="0.5")
    with working_precision():
        variance = 1 / (16 * arb.pi())
        flip, unsure = (1 - chance_within(number(cut), variance) for cut in ("1/4", "1/5"))
        odds = float((comb(number("1/5"), arb(1), variance) / comb(number("3/10"), arb(1), variance)).log())
        majority = sum(math.comb(9, k) * flip**k * (1 - flip) ** (9 - k) for k in range(5, 10))
    cases = [
        ([single], noise, Strategy(task=Task.MEMORY), 1 - (1 - flip) ** 2),
        ([single], noise, Strategy(task=Task.X, thresholds=Thresholds(frame=odds)), unsure),
        ([single], Noise(sigma="0.5", erasure="0.1"), Strategy(task=Task.X), (1 + 9 * flip) / 10),
        ([triple, triple], noise, Strategy(task=Task.X, rule=Rule.HARD, policy=Policy.FIXED), majority),
    ]
    for levels, own, strategy, truth in cases:
        found = bound_failure(levels, own.on("square", levels[-1].blocks), strategy, effort=_EFFORT)
        require(found.lower < truth < found.upper < 2.1 * found.lower, "it is enclosed", truth=truth, found=found)


@claim(
    Evidence.EXHAUSTIVE,
    "X on the triangle, the decorated pentagon, the cube and family-5 to family-11; every set of flips, to depth 64.",
    argued="That a lightest word, expanded level by level, is an error of the flat code that changes the result and no "
    "measured check; and the same for blocks of several modes, or under correlated noise.",
    kernel="growth_is_decided odds_are_bounded unseen_error_keeps_failure output_error_is_unseen",
    quick=False,
)
def threshold_obstacle() -> None:
    """With nothing erased, a Pauli task has no threshold if its lightest logical word stops growing, and that is
    decided rightly (BOUND-14).
    """
    for name in ("triangle", "decorated-pentagon", "cube", *(f"family-{k}" for k in range(5, 12))):
        tower, weights = _tower(name), dict.fromkeys(pauli.BASES, 1)
        words = {letter: _words(tower, letter) for letter in pauli.BASES}
        for _ in range(64):
            weights = {u: min(sum(weights[v] for v in word) for word in words[u]) for u in words}
        require(bool(tower.obstacle) == (weights[pauli.X] < 16), "it is judged rightly", graph=name, weights=weights)


@claim(
    Evidence.CERTIFIED,
    "X on the cube, family-6 and family-7; every set of flips. Smaller losses are covered under the same words.",
    kernel="true_union_step true_module_is_channel concatenation_converges smaller_loss_is_better "
    "less_energy_is_worse shorter_step_is_worse decisions_keep_the_order true_modules_keep_the_order",
    quick=False,
)
def cube_basin() -> None:
    """On the cube and two more codes, up to six union steps shrink the radius that a certificate needs (BOUND-17)."""
    for tower in map(_tower, ("cube", "family-6", "family-7")):
        radius = basin(tower, letters := tower.reached({pauli.X}))
        words, steps = {u: _words(tower, u) for u in letters}, [dict.fromkeys(letters, arb(radius))]
        for _ in range(6):
            steps.append({u: total(_product(steps[-1], word) for word in words[u]) for u in letters})
        shrunk = (all(own < radius for own in sums.values()) for sums in steps)
        require(any(shrunk), "some steps shrink the radius", graph=tower.code.name, radius=radius)


@claim(
    Evidence.CERTIFIED,
    "The kernel's theorem covers every loss up to 0.254. The package's certificate is run at that and at 0.26.",
    kernel="cube_threshold cube_columns_are_the_cubes flat_code_is_the_iterated_module exact_rule_beats_the_bins "
    "flat_cube_threshold flip_is_a_module",
    quick=False,
)
def cube_threshold_certificate() -> None:
    """On square blocks at sigma 0.15, the failure of X on the concatenated cube tends to 0 with depth at every loss up
    to 0.254 (BOUND-17).
    """
    tower, letters = _tower("cube"), {pauli.X, pauli.Z}
    require(_decimals("cube_threshold")[:2] == ["0.254", "0.15"], "the kernel states these figures")
    require(tower.reached({pauli.X}) == letters, "X needs only X and Z")
    for letter in letters:
        require(sorted(map(len, _words(tower, letter))) == [3] * 7 + [7], "the words are the Hamming code's")
    verdicts = [certifies(tower, letters, basin(tower, letters), Fraction(loss), 0.1) for loss in ("0.254", "0.26")]
    require(verdicts == [True, False], "the package certifies that loss, and not one past its estimate")


@claim(
    Evidence.CERTIFIED,
    "The kernel encloses the integrals, and the package's own interval must meet the kernel's.",
    kernel="rate_past_coherent_information",
    quick=False,
)
def rate_past_coherent_information() -> None:
    """One rectangular:3 block has a positive rate with the record at sigma 0.6066, which is past 1/sqrt(e) (LINK-1,
    BOUND-19).
    """
    sigma, _, least, most = _decimals("rate_past_coherent_information")
    lower, upper = bound_rate([graph_code("single-block")], Noise(sigma=sigma).on("rectangular:3", 1))
    require(sigma == "0.6066", "the kernel states that sigma")
    require(0 < lower <= float(most) and float(least) <= upper < 1.02 * lower, "they meet", lower=lower, upper=upper)


@claim(
    Evidence.CERTIFIED,
    "repetition:3 and repetition:5 on square blocks at sigma 0.5, under the hard rule; every error.",
    argued="That a block whose error is known up to one letter has the channel of a sublattice of index 2, and that a "
    "lost mode adds one independent bit.",
    kernel="entropy_is_a_score true_module_is_enclosed frame_entropy_is_enclosed frame_entropy_by_chain_rule "
    "flip_is_a_module revealed_error_is_a_module recursion_gives_the_flat_posterior",
    quick=False,
)
def rate_enclosure() -> None:
    """The rate's interval holds one qubit less the mean entropy of the frame (BOUND-19)."""
    for n in (3, 5):
        with working_precision():
            flip = 1 - chance_within(number("1/4"), 1 / (16 * arb.pi()))
            chances, odd = [flip**k * (1 - flip) ** (n - k) for k in range(n + 1)], (1 - (1 - 2 * flip) ** n) / 2
            voted = sum(math.comb(n, k) * p * (1 + chances[n - k] / p).log() for k, p in enumerate(chances))
            truth = 1 - (voted - odd * odd.log() - (1 - odd) * (1 - odd).log()) / arb(2).log()
        lower, upper = bound_rate([graph_code(f"repetition:{n}")], Noise(sigma="0.5").on("square", n), rule=Rule.HARD)
        require(lower < truth < upper < lower + 1e-4, "it is enclosed", blocks=n, truth=truth, ends=(lower, upper))
