"""The fourth study: adaptive and transversal fusion on both lattices (STUDY-4, FUSION-8)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphgkp.exact.fusion.bell import boosted_fusion_success
from graphgkp.formats.settings.table import FUSION
from graphgkp.pages.figures import COLOURS, GREY, inline_image, loss_panels
from graphgkp.pages.section import Image
from graphgkp.reproduction.design import FUSED, LATTICES, MARGIN, SIGMAS, Setting, System
from graphgkp.reproduction.drawing import shade
from graphgkp.reproduction.lab import Lab, variance
from graphgkp.reproduction.quotes import HALF_SUCCESS
from graphgkp.reproduction.ranges import fusion_ranges
from graphgkp.reproduction.readings import SIGMA, Reading, half_success, later, mean_level, places
from graphgkp.reproduction.verdicts import Comparison, Study, Tests, compare, trend_lines
from graphgkp.sampling.curves.plots import draw_curve
from graphgkp.sampling.point import BARE_GRAPH

_POLICIES = {"adaptive": "-", "transversal": "--"}
"""With the style of their lines."""
_SURVEY, _REFINED = 0.08, 0.5
_HIGHEST_LOSS = 0.32
_SUMMARY = (
    f"The half-success point at margin {MARGIN}, over every graph. The paper does not give its fusion graphs of sizes "
    f"4 to 9, so these are {FUSED[0]} to {FUSED[-1]}, which have that many blocks."
)


def contradiction(lattice: str, policy: str) -> str:
    """A half-success point is one variance, whatever sigma is. Says so if the three quoted ranges cannot be."""
    spans = [[variance(s, loss) for loss in HALF_SUCCESS[lattice, policy, s].span] for s in SIGMAS]
    lowest, highest = min(spans, key=lambda span: span[1]), max(spans)
    if highest[0] <= lowest[1]:
        return ""
    return (
        "No threshold gives all three squeezings: they must share one range of variances, but are quoted at "
        f"{lowest[0]:.3f} to {lowest[1]:.3f} and at {highest[0]:.3f} to {highest[1]:.3f}."
    )


def run(lab: Lab) -> Study:
    ranges, settings = fusion_ranges(), lab.design.fusion_settings
    systems = {each: _SURVEY for quoted in ranges.values() for each in quoted.at(*settings)}
    lab.survey("Fusion", systems | {System(BARE_GRAPH, FUSION, lattice): 1 for lattice in LATTICES}, _HIGHEST_LOSS)
    lab.refine("Fusion, near one half", [(each, _REFINED, places(lab.failure, half_success, each)) for each in systems])
    found = {case: compare(lab, own, settings, contradiction=contradiction(*case[:2])) for case, own in ranges.items()}
    images = {f"fusion-{lattice}": _image(lab, lattice) for lattice in LATTICES}
    return Study("Fusion", _SUMMARY, list(found.values()), trend_lines(settings, _claims(found)), images)


def _claims(comparisons: dict[tuple[str, str, float], Comparison]) -> Tests:
    def among(setting: Setting, value: object) -> list[Reading]:
        return [reading for case, each in comparisons.items() if value in case for reading in each.ours[str(setting)]]

    def contrast(holds: Callable[..., bool], one: object, other: object, setting: Setting) -> tuple[bool, str]:
        first, second = among(setting, one), among(setting, other)
        return holds(first, second), f"mean {mean_level(first):.3f} against {mean_level(second):.3f}"

    def close(first: list[Reading], second: list[Reading]) -> bool:
        return abs(mean_level(second) / mean_level(first) - 1) < 0.1

    adaptive, transversal = _POLICIES
    return {
        "Adaptive fusion reaches half success later than transversal": partial(contrast, later, adaptive, transversal),
        "Less squeezing narrows the fusion window": partial(contrast, later, SIGMAS[0], SIGMAS[2]),
        "The two lattices' half-success points are close (within 10%)": partial(contrast, close, *LATTICES),
    }


def _image(lab: Lab, lattice: str) -> Image:
    losses, ranges = np.linspace(0, _HIGHEST_LOSS, 33), fusion_ranges()
    boosted = [float(boosted_fusion_success(round(loss, 6))) for loss in losses]
    limits: Any = {"xlim": (0, _HIGHEST_LOSS - 0.02), "ylim": (0, 1.02), "ylabel": "success probability"}
    with loss_panels([f"{lattice}, {SIGMA} = {sigma:.2f}" for sigma in SIGMAS], (10.5, 3.3), **limits) as (drawn, grid):
        for axes, sigma in zip(grid, SIGMAS, strict=True):
            for policy, line in _POLICIES.items():
                for colour, (graph, each) in zip(COLOURS, ranges[lattice, policy, sigma].systems.items(), strict=False):
                    success = lab.failure(each, sigma).complement()
                    draw_curve(axes, success, color=colour, linestyle=line, linewidth=1.1, label=graph)
                shade(axes, HALF_SUCCESS[lattice, policy, sigma])
            pair = lab.failure(System(BARE_GRAPH, FUSION, lattice), sigma).complement()
            draw_curve(axes, pair, color="black", linestyle="-.", label="one bare pair")
            axes.plot(losses, boosted, "k:", label="boosted linear optics")
            axes.axhline(0.5, color=GREY, linewidth=0.8)
    caption = "Adaptive is solid and transversal dashed, by closest coset at local threshold 0."
    return inline_image(drawn, f"Fusion success on {lattice} blocks", f"{caption} Bands are 95% intervals.")
