"""Choosing the branch from the analog record, beside `checks`, a bare block and the bound (POLICY-4)."""

from itertools import product
from typing import Any

from graphgkp.exact.branches.reliable import candidates
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.strategy import Task
from graphgkp.intervals import Interval
from graphgkp.pages.figures import COLOURS, inline_image, loss_panels
from graphgkp.pages.section import Image, Table
from graphgkp.reproduction.design import BOUND, NAMES, WORKED, System
from graphgkp.reproduction.drawing import BARE
from graphgkp.reproduction.lab import Lab
from graphgkp.reproduction.questions import SHOTS, SIGMA, Answer
from graphgkp.sampling.curves.crossings import Curve
from graphgkp.sampling.curves.plots import draw_curve

LOSS = 0.2

_LOSSES = (0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.25, 0.3, 0.35, 0.4)
_CURVE, _WORD_SEARCH = 5, 3
_STYLES = (*({"color": COLOURS[k]} for k in (4, 0, 1)), BARE, {"color": COLOURS[2], "linestyle": "--"})


def _contestants(task: str) -> dict[str, System]:
    named = {name: System(WORKED[task], task, rule="exact", policy=name) for name in ("minimal", "checks", "reliable")}
    return named | {"bare block": named["checks"].bare, "bound": named["checks"].at(BOUND)}


def _short(failure: Interval) -> str:
    return f"{failure.value:.4f} ± {max(failure.high - failure.value, failure.value - failure.low):.4f}"


def run(lab: Lab) -> tuple[Table, Image, Answer]:
    everyone, rows = [each for task in WORKED for each in _contestants(task).values()], []
    shots = {(each, SIGMA, loss): SHOTS if loss == LOSS else _CURVE for each in everyone for loss in _LOSSES}
    lab.sample("Policies", shots)
    for task, loss in product(WORKED, (0.1, LOSS, 0.3)):
        failures = (lab.tally(each, SIGMA, loss).failure for each in _contestants(task).values())
        rows.append((NAMES[task], f"{loss:g}", *map(_short, failures)))
    return Table(("system", "loss", *_contestants("X")), rows, "Failure probability"), _image(lab), _answer(lab)


def _best_fixed_words(lab: Lab) -> list[tuple[str, Interval]]:
    """The pentagon's best word that reveals no check, and its best of all. They are then sampled afresh."""
    code = graph_code(graph := WORKED["transport"])
    checks = {
        pauli.word_of(pattern.word, code.blocks): len(branch.checks)
        for pattern in candidates(code, Task.TRANSPORT)
        if (branch := pattern.branch(code, Task.TRANSPORT))
    }
    fixed = {word: System(graph, "transport", rule="exact", word=word) for word in checks}
    tallies = lab.sample("Fixed words", {(each, SIGMA, LOSS): _WORD_SEARCH for each in fixed.values()})
    ranked = [word for _, word in sorted(zip((tally.failures for tally in tallies), fixed, strict=True))]
    best = [next(word for word in ranked if not checks[word]), ranked[0]]
    return [(word, lab.sample(f"The word {word}", {(fixed[word], SIGMA, LOSS): SHOTS})[0].failure) for word in best]


def _answer(lab: Lab) -> Answer:
    (plain_word, plain), (best_word, best) = _best_fixed_words(lab)
    failure = {name: lab.tally(each, SIGMA, LOSS).failure for name, each in _contestants("transport").items()}
    reliable, bare = failure["reliable"], failure["bare block"]
    return Answer(
        "The pentagon transports better than a bare block if the analog record chooses the word, and by no fixed word.",
        reliable.high < bare.low and bare.high < best.low,
        f"At loss {LOSS} the best fixed pair that reveals no check, {plain_word}, fails {plain.text()}, and the best "
        f"fixed word of all, {best_word}, {best.text()}. A bare block fails {bare.text()}, the reliable policy "
        f"{reliable.text()} and the bound {failure['bound'].text()}.",
    )


def _image(lab: Lab) -> Image:
    limits: dict[str, Any] = {
        "xlim": (_LOSSES[0], _LOSSES[-1]),
        "ylim": (1e-3, 1),
        "yscale": "log",
        "ylabel": "failure probability",
    }
    with loss_panels(list(NAMES.values()), (9.0, 3.5), **limits) as (drawn, grid):
        for axes, task in zip(grid, WORKED, strict=True):
            for (name, each), style in zip(_contestants(task).items(), _STYLES, strict=True):
                failures = {loss: lab.tally(each, SIGMA, loss).failure for loss in _LOSSES}
                draw_curve(axes, Curve.of(failures), label=name, **style)
    caption = f"The exact rule on square blocks, at sigma {SIGMA} and thresholds 0. Bands are 95% intervals."
    caption += " A curve that seems to be missing lies under the bound."
    return inline_image(drawn, "Failure of each policy, a bare block and the bound", caption)
