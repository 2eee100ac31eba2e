"""Statements about the model that the paper's figures put in doubt, each tested on our own samples."""

from dataclasses import dataclass

from graphgkp.formats.settings.table import FUSION
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.reproduction import quotes
from graphgkp.reproduction.design import BOUND, LATTICES, PLOTTED, SIGMAS, System
from graphgkp.reproduction.lab import SWEPT_SIGMA, Lab
from graphgkp.reproduction.readings import Reading, half_success, read, reference, summary, thresholds_of
from graphgkp.sampling.curves.crossings import Direction
from graphgkp.sampling.point import BARE_GRAPH
from graphgkp.sampling.rates import MILLION

SIGMA = SIGMAS[1]
WORD = "ZXZXZXZ"
SHOTS = 50
"""Times the design's, at each single point."""
_CUBE = System("cube", "X")


@dataclass(frozen=True)
class Answer:
    statement: str
    holds: bool
    evidence: str


def answers(lab: Lab) -> list[Answer]:
    """It reads curves of the first and last studies, so it runs after them."""
    return [*_cube_crossing(lab), _depth_one(lab), *_lattices(lab), _bare_pair(lab), _overconfidence(lab)]


def _cube_crossing(lab: Lab) -> list[Answer]:
    best, quote = _CUBE.at(BOUND), quotes.FIXED_REFERENCE["X"]
    lab.sample("The cube's bound", {(best, SIGMA, loss): SHOTS for loss in (0.36, 0.40)})
    before, after = (lab.tally(best, SIGMA, loss).failure for loss in (0.36, 0.40))
    [limit] = read(lab.failure, reference, best, [SIGMA])
    ours = [Reading.of(reference(lab.failure, _CUBE.at(each), SIGMA), str(each)) for each in lab.design.settings]
    back = {own.name: c for own in ours for c in own.crossings if c.resolved and c.direction is Direction.FALLING}
    return [
        Answer(
            "No decoder keeps the cube's X failure below the loss as far as the quoted crossing.",
            limit.threshold is not None and limit.threshold.high < quote.span[0],
            f"The bound fails {before.text()} at loss 0.36 and {after.text()} at 0.40. Its crossings: {limit}. "
            f"Closest coset first crosses at {summary(ours)} over the declared settings. "
            f"The paper quotes {quote}.",
        ),
        Answer(
            "The quoted value is where the cube's curve crosses back, as its failure saturates at one half.",
            any(map(quote.holds, back.values())),
            "; ".join(f"{name}: {crossing}" for name, crossing in back.items()) + "." if back else "It never does.",
        ),
    ]


def _depth_one(lab: Lab) -> Answer:
    fixed, nested = quotes.FIXED_REFERENCE["X"], quotes.RECURSION_REFERENCE["square", "X"]
    ours = {each: read(lab.failure, reference, _CUBE.at(each)) for each in lab.design.settings}
    inside = [each for each, own in ours.items() if all(nested.holds(reading.threshold) for reading in own)]
    return Answer(
        "The paper quotes two incompatible crossings for one system: the square cube, alone and as depth 1.",
        not fixed.meets(*nested.span),
        f"It quotes {fixed} and a value within {nested}. Ours is {summary(ours[PLOTTED])} at {PLOTTED}, and lies "
        f"within the second range at {len(inside)} of the {len(ours)} declared settings.",
    )


def _lattices(lab: Lab) -> list[Answer]:
    losses = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
    flips, classes = ([System(BARE_GRAPH, t, each, rule="exact") for each in LATTICES] for t in ("X", "transport"))
    cubes = [System("cube", "X", each, rule="exact", word=WORD) for each in LATTICES]
    places = [(each, SIGMA, loss) for each in (*flips, *classes) for loss in losses]
    lab.sample("Square against hex", dict.fromkeys([*places, *((each, SIGMA, 0.2) for each in cubes)], SHOTS))

    def pair(systems: list[System], loss: float) -> list[Interval]:
        return [lab.tally(each, SIGMA, loss).failure for each in systems]

    def told(systems: list[System], loss: float) -> str:
        square, hexagonal = pair(systems, loss)
        return f"hex {hexagonal.text()} against square {square.text()} at loss {loss}"

    swap = Reading.of(lab.failure(flips[1], SIGMA) - lab.failure(flips[0], SIGMA))
    return [
        Answer(
            "For an X or Z measurement, hexagonal blocks are worse than square ones once the loss is high.",
            all(square.high < hexagonal.low for square, hexagonal in (pair(flips, 0.2), pair(cubes, 0.2))),
            f"One block flips: {told(flips, 0.05)}; {told(flips, 0.2)}. They change places at: {swap}. "
            f"The cube with the word {WORD} fails: {told(cubes, 0.2)}.",
        ),
        Answer(
            "For the error in any of the four classes, a hexagonal block is better at every loss from 0.05 to 0.3.",
            all(hexagonal.high < square.low for square, hexagonal in (pair(classes, loss) for loss in losses)),
            f"One block errs: {told(classes, 0.05)}; {told(classes, 0.3)}.",
        ),
    ]


def _bare_pair(lab: Lab) -> Answer:
    pair, quote = System(BARE_GRAPH, FUSION), quotes.HALF_SUCCESS["square", "adaptive", SWEPT_SIGMA]
    lab.sample("One bare pair", {(pair, SWEPT_SIGMA, loss): SHOTS / 5 for loss in (0.07, 0.18, 0.2, 0.22)})
    tally = lab.tally(pair, SWEPT_SIGMA, 0.07)
    half = read(lab.failure, half_success, pair, [SWEPT_SIGMA])
    return Answer(
        "One bare pair outlasts the loss at which the paper's encoded fusions are down to half success.",
        any(crossing.low > quote.span[1] for crossing in thresholds_of(half)),
        f"At sigma {SWEPT_SIGMA:.2f} it succeeds {binomial_interval(tally.shots - tally.failures, tally.shots).text()} "
        f"at loss 0.07, and half the time at {summary(half)}. The paper quotes {quote}.",
    )


def _overconfidence(lab: Lab) -> Answer:
    rules = [System("cube", "X", rule=rule, word=WORD) for rule in ("exact", "closest-coset")]
    lab.sample("Claimed errors", {(each, SIGMA, 0.3): SHOTS for each in rules})
    exact, closest = tallies = [lab.tally(each, SIGMA, 0.3) for each in rules]
    claims = [tally.custom["claimed_errors_millionths"] / MILLION / tally.shots for tally in tallies]
    width = closest.failure.high - closest.failure.low
    return Answer(
        "Closest coset decides about as well as the exact rule, but is overconfident.",
        closest.failure.value < 1.02 * exact.failure.value and claims[1] < closest.failure.low - width,
        f"On the cube with the word {WORD} at loss 0.3, the exact rule errs {exact.failure.text()} and claims "
        f"{claims[0]:.3f}. Closest coset errs {closest.failure.text()} and claims {claims[1]:.3f}.",
    )
