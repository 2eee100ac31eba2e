"""A sweep of widths as text, as JSON and as a plot (INTEGER-5)."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from matplotlib.axes import Axes

from graphgkp.audit.calibration import calibration_curve
from graphgkp.audit.comparison import REFERENCE, Compared
from graphgkp.audit.plots import plot_calibration, say_if_empty
from graphgkp.audit.summary import score_json
from graphgkp.formats.values import strict_json
from graphgkp.hardware.design import Design
from graphgkp.hardware.sweep import Sweep, extra_failure, overclaim
from graphgkp.pages.figures import COLOURS, GREY, MARKERS, figure, figure_bytes, plot_intervals
from graphgkp.protocol.shapes import Json

FORMAT, VERSION = "graphgkp-widths", 1


def frontier(sweep: Sweep) -> list[Design]:
    """The settings that fail less than every cheaper one, and the chosen one."""
    found, least = list[Design](), math.inf
    for design in sweep.designs:
        if (failures := sweep.sample.scores[str(design.widths)].count("failures")) < least or design is sweep.chosen:
            found, least = [*found, design], min(least, failures)
    return found


def _setting(sweep: Sweep, design: Design, sample: Compared) -> Json:
    return {
        "widths": str(design.widths),
        **{f"{name}_bits": bits for name, bits in asdict(design.widths).items()},
        "cost": design.cost,
        "extra_failure": asdict(extra_failure(sample, design)),
        "verdict": sweep.tolerances.verdict(sample, design),
        **score_json(sample.scores[str(design.widths)]),
    }


def sweep_json(sweep: Sweep, settings: Mapping[str, Any]) -> Json:
    chosen = None
    if sweep.chosen and sweep.fresh:
        curve = calibration_curve(sweep.sample.scores[str(sweep.chosen.widths)])
        fresh = _setting(sweep, sweep.chosen, sweep.fresh) | {"exact": score_json(sweep.fresh.scores[REFERENCE])}
        chosen = _setting(sweep, sweep.chosen, sweep.sample) | {"calibration": list(map(asdict, curve)), "fresh": fresh}
    whole = {
        "format": FORMAT,
        "version": VERSION,
        "settings": dict(settings),
        "shots": sweep.sample.shots,
        "tolerances": asdict(sweep.tolerances),
        "exact": score_json(sweep.sample.scores[REFERENCE]),
        "cheapest": chosen,
        "widths": [_setting(sweep, design, sweep.sample) for design in sweep.designs],
    }
    return dict(strict_json(whole))


def _conclusion(sweep: Sweep) -> str:
    tolerances = sweep.tolerances
    goal = f"fails at most {100 * tolerances.failure:g}% more often than the exact rule"
    goal += f", and claims its error within {100 * tolerances.calibration:g}%" if tolerances.calibration else ""
    if not (sweep.chosen and sweep.fresh):
        unsure = any(tolerances.verdict(sweep.sample, x) == "consistent" for x in sweep.designs)
        mend = "Some may: raise --shots" if unsure else "Widen the ranges, or the tolerance"
        return f"On these shots, no setting surely {goal}. {mend}."
    widths, fresh = sweep.chosen.widths, extra_failure(sweep.fresh, sweep.chosen)
    return (
        f"The cheapest setting that {goal}: --widths {widths}\n"
        f"  converter {widths.converter} bits, table {widths.table}, sums {widths.sum}, with {widths.fraction} after "
        f"the point: {sweep.chosen.cost:,} bits of storage\n"
        f"  on fresh shots its extra failure is {fresh.text(signed=True)}: "
        f"{tolerances.verdict(sweep.fresh, sweep.chosen)}"
    )


def sweep_text(sweep: Sweep) -> str:
    exact = sweep.sample.scores[REFERENCE].rate("failures")
    lines = [
        f"On the same {sweep.sample.shots:,} shots the exact rule fails {exact.text()}.",
        f"Of {len(sweep.designs)} settings, these fail less than every cheaper one:\n",
        f"  {'widths':<12}{'bits':>8}  {'extra failure':<34}{'claimed/actual':>14}  tolerance",
    ]
    for design in frontier(sweep):
        extra, claim = extra_failure(sweep.sample, design), overclaim(sweep.sample, design)
        ratio = "no data" if math.isnan(claim) else f"{claim:.2f}"
        lines.append(
            f"  {design.widths!s:<12}{design.cost:>8,}  {extra.text(signed=True):<34}{ratio:>14}  "
            + sweep.tolerances.verdict(sweep.sample, design)
        )
    return "\n".join([*lines, "", _conclusion(sweep)])


def _plot_extra(axes: Axes, sweep: Sweep) -> None:
    allowed = sweep.tolerances.failure * sweep.sample.scores[REFERENCE].rate("failures").value
    axes.set(xscale="log", xlabel="bits of storage", ylabel="failure beyond the exact rule's")
    axes.tick_params(axis="x", which="both", labelrotation=45)
    axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(max(allowed, 1 / sweep.sample.shots))))
    for index, bits in enumerate(sorted({design.widths.converter for design in sweep.designs})):
        own = [design for design in sweep.designs if design.widths.converter == bits]
        style: Json = {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "s": 14}
        extras = [extra_failure(sweep.sample, design).value for design in own]
        axes.scatter([design.cost for design in own], extras, alpha=0.7, label=f"{bits}-bit converter", **style)
    best = frontier(sweep)
    extra = [extra_failure(sweep.sample, design) for design in best]
    plot_intervals(axes, [design.cost for design in best], extra, color=GREY, marker="", linewidth=1, zorder=1)
    axes.axhline(allowed, color="black", linestyle=":", linewidth=1, label=f"tolerance: {allowed:.2g}")
    if chosen := sweep.chosen:
        point = [chosen.cost], [extra_failure(sweep.sample, chosen).value]
        axes.scatter(*point, s=140, facecolors="none", edgecolors="black", label=f"cheapest: {chosen.widths}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    say_if_empty(axes, "no failure in these shots", empty=not any(x.value for x in extra))


def sweep_plot(sweep: Sweep, title: str, file_format: str) -> bytes:
    """The extra failure of every setting, and the calibration of the chosen one and of the widest."""
    shown = [design for design in dict.fromkeys([sweep.chosen, sweep.designs[-1]]) if design]
    with figure(2, size=(11, 4.2), width_ratios=(1.15, 1)) as (drawn, (extra, calibration)):
        drawn.suptitle(title, fontsize=10, wrap=True)
        _plot_extra(extra, sweep)
        scores = {str(design.widths): sweep.sample.scores[str(design.widths)] for design in shown}
        plot_calibration(calibration, {"exact": sweep.sample.scores[REFERENCE]} | scores)
    return figure_bytes(drawn, file_format)
