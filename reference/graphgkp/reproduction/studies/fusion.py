"""The fourth study: adaptive and transversal fusion on both lattices (STUDY-4, FUSION-8)."""

from itertools import product
from typing import Any

import numpy as np

from graphgkp.exact.fusion.bell import boosted_fusion_success
from graphgkp.formats.settings.table import FUSION
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.section import Image
from graphgkp.reproduction import quotes
from graphgkp.reproduction.design import FUSED, LATTICES, MARGIN, SIGMAS
from graphgkp.reproduction.drawing import shade
from graphgkp.reproduction.lab import Lab, System, system, variance
from graphgkp.reproduction.readings import SIGMA, half_success, later, mean_level, places, read
from graphgkp.reproduction.verdicts import Comparison, Line, Reading, Study, trend
from graphgkp.sampling.curves.plots import AXIS_TITLES, draw_curve, legend_below

POLICIES = ("adaptive", "transversal")

_SURVEY, _REFINED = 0.08, 0.5
_HIGHEST_LOSS = 0.32


def fusion(graph: str, lattice: str, policy: str = "adaptive", gamma: float = 0) -> System:
    return system(graph, FUSION, lattice, fusion_policy=policy, gamma_local=gamma, margin=MARGIN)


def _members(lattice: str, policy: str, gamma: float) -> dict[str, System]:
    return {graph: fusion(graph, lattice, policy, gamma) for graph in FUSED}


def _named(gamma: float) -> str:
    return f"local threshold {gamma:g}"


def contradiction(lattice: str, policy: str) -> str:
    """A half-success point is one variance, whatever sigma is. Says so if the three quoted ranges cannot be."""
    spans = [[variance(s, loss) for loss in quotes.HALF_SUCCESS[lattice, policy, s].span] for s in SIGMAS]
    lowest, highest = min(spans, key=lambda span: span[1]), max(spans)
    if highest[0] <= lowest[1]:
        return ""
    return (
        "No threshold gives all three squeezings: they must share one range of variances, but are quoted at "
        f"{lowest[0]:.3f} to {lowest[1]:.3f} and at {highest[0]:.3f} to {highest[1]:.3f}."
    )


def run(lab: Lab) -> Study:
    gammas = lab.design.gamma_fusion
    systems = [each for case in product(LATTICES, POLICIES, gammas) for each in _members(*case).values()]
    pairs = {fusion(FUSED[0], lattice).bare: 1.0 for lattice in LATTICES}
    lab.survey("Fusion", dict.fromkeys(systems, _SURVEY) | pairs, _HIGHEST_LOSS)
    lab.refine("Fusion, near one half", [(each, _REFINED, places(lab, half_success, each)) for each in systems])
    comparisons = {
        (lattice, policy, sigma): Comparison(
            figure=f"{policy.capitalize()} fusion, {lattice}, {SIGMA} {sigma:.2f}",
            quote=quote,
            ours={_named(g): read(lab, half_success, _members(lattice, policy, g), [sigma]) for g in gammas},
            contradiction=contradiction(lattice, policy),
        )
        for (lattice, policy, sigma), quote in quotes.HALF_SUCCESS.items()
    }
    return Study(
        title="Fusion",
        summary=f"The half-success point at margin {MARGIN}, over every graph. The paper does not give its fusion "
        f"graphs of sizes 4 to 9, so these are {FUSED[0]} to {FUSED[-1]}, which have that many blocks.",
        comparisons=list(comparisons.values()),
        trends=_trends(comparisons, [_named(gamma) for gamma in gammas]),
        images={f"fusion-{lattice}": _image(lab, lattice) for lattice in LATTICES},
    )


def _trends(comparisons: dict[tuple[str, str, float], Comparison], settings: list[str]) -> list[Line]:
    def among(setting: str, value: object) -> list[Reading]:
        return [reading for case, each in comparisons.items() if value in case for reading in each.ours[setting]]

    def evidence(*values: object) -> str:
        return "mean " + " against ".join(f"{mean_level(among(settings[0], value)):.3f}" for value in values)

    adaptive = {s: later(among(s, "adaptive"), among(s, "transversal")) for s in settings}
    narrower = {s: later(among(s, SIGMAS[0]), among(s, SIGMAS[2])) for s in settings}
    close = {s: abs(mean_level(among(s, "hex")) / mean_level(among(s, "square")) - 1) < 0.1 for s in settings}
    return [
        trend("Adaptive fusion reaches half success later than transversal", adaptive, evidence(*POLICIES)),
        trend("Less squeezing narrows the fusion window", narrower, evidence(SIGMAS[0], SIGMAS[2])),
        trend("The two lattices' half-success points are close (within 10%)", close, evidence(*LATTICES)),
    ]


def _image(lab: Lab, lattice: str) -> Image:
    losses = np.linspace(0, _HIGHEST_LOSS, 33)
    boosted = [float(boosted_fusion_success(round(loss, 6))) for loss in losses]
    with figure(3, size=(10.5, 3.3), sharey=True) as (drawn, grid):
        legend: dict[str, Any] = {}
        for axes, sigma in zip(grid, SIGMAS, strict=True):
            for (colour, graph), (policy, line) in product(
                zip(COLOURS, FUSED, strict=False), zip(POLICIES, ("-", "--"), strict=True)
            ):
                success = lab.failure(fusion(graph, lattice, policy), sigma).complement()
                legend.setdefault(graph, draw_curve(axes, success, color=colour, linestyle=line, linewidth=1.1))
            pair = lab.failure(fusion(FUSED[0], lattice).bare, sigma).complement()
            legend["one bare pair"] = draw_curve(axes, pair, color="black", linestyle="-.")
            legend["boosted linear optics"] = axes.plot(losses, boosted, "k:")[0]
            for policy in POLICIES:
                legend |= shade(axes, quotes.HALF_SUCCESS[lattice, policy, sigma])
            axes.axhline(0.5, color=GREY, linewidth=0.8)
            title = f"{lattice}, {SIGMA} = {sigma:.2f}"
            axes.set(title=title, xlim=(0, _HIGHEST_LOSS - 0.02), ylim=(0, 1.02), xlabel=AXIS_TITLES["loss"])
        grid[0].set_ylabel(AXIS_TITLES["success"])
        legend_below(drawn, legend)
    caption = (
        "Adaptive is solid and transversal dashed, by closest coset at local threshold 0. Bands are 95% intervals."
    )
    return inline_image(drawn, f"Fusion success on {lattice} blocks", caption)
