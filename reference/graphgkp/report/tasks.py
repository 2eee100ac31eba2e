"""The report's section on X, Y, Z and transport: each beside a bare block and the complete syndrome (SIM-1)."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from graphgkp.audit.comparison import Progress, stream_seed
from graphgkp.audit.run import affordable
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Policy, Strategy, Task
from graphgkp.fast import Experiment, simulate
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image, plot_intervals
from graphgkp.pages.section import Section, Table
from graphgkp.report.curves import MOST_SHOTS, QUOTED_LOSSES, bare_failure

Curves: TypeAlias = dict[str, dict[str, dict[float, Interval]]]
"""The failure by task, by who performs it, and by loss."""

CODE, COMPLETE, BARE = "code", "complete_syndrome", "bare_block"
_STYLES: dict[str, dict[str, Any]] = {
    CODE: {"color": COLOURS[0]},
    COMPLETE: {"color": COLOURS[2], "marker": "s", "linestyle": "--", "markersize": 3},
    BARE: {"color": GREY, "marker": "."},
}


def first_qubit_tasks(code: StabilizerCode) -> dict[Task, Task]:
    """X, Y, Z and transport, each with what it is on the code's first logical qubit."""
    words = {task: Task(task.ljust(code.qubits, "I")) for task in (Task.X, Task.Y, Task.Z)}
    return words | {Task.TRANSPORT: Task.TRANSPORT if code.qubits == 1 else Task("transport:0")}


def sample_tasks(
    code: StabilizerCode,
    noises: Mapping[float, NoisyBlocks],
    policy: Policy,
    *,
    shots: int | None,
    seed: int,
    workers: int,
    progress: Progress,
) -> Curves:
    """Under the exact rule, with thresholds 0. A task that the code cannot perform is left out."""

    def failure(strategy: Strategy, noisy: NoisyBlocks) -> Interval:
        experiment = Experiment(code, noisy, strategy)
        chunks = 1 if strategy.policy.reads_records and not strategy.policy.is_normative(code) else 10
        counts = simulate(
            experiment, shots or affordable(experiment, chunks, MOST_SHOTS), stream_seed(seed, 1), workers
        )
        return binomial_interval(counts.failures, counts.shots)

    curves: Curves = {}
    for bare, task in first_qubit_tasks(code).items():
        strategies = {CODE: Strategy(task=task, policy=policy)}
        strategies[COMPLETE] = Strategy(task=task, policy=Policy.COMPLETE_SYNDROME)
        with suppress(InputError):
            found = {name: {x: failure(own, noisy) for x, noisy in noises.items()} for name, own in strategies.items()}
            alone = {loss: bare_failure(noisy, Strategy(task=bare), seed) for loss, noisy in noises.items()}
            curves[str(bare)] = found | {BARE: alone}
        progress(1 / len(first_qubit_tasks(code)))
    return curves


def tasks_section(curves: Curves, policy: Policy, qubits: int) -> Section:
    names = {CODE: f"policy {policy}", COMPLETE: "complete syndrome", BARE: "bare block"}
    if not curves:
        return Section("Each task", f"The policy {policy} performs none of X, Y, Z and transport on this code.")
    with figure(len(curves), size=(10.5, 3.3), sharey=True) as (drawn, panels):
        for axes, (task, found) in zip(panels, curves.items(), strict=True):
            axes.set(yscale="log", xlabel="loss, 1 - η", title=task, ylim=(0.3 / MOST_SHOTS, 1.3))
            for name, points in found.items():
                plot_intervals(axes, list(points), list(points.values()), label=names[name], **_STYLES[name])
        panels[0].set_ylabel("failure")
        drawn.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(names))
    rows = [
        (task, f"{loss:g}", *(points[loss].text() for points in found.values()))
        for task, found in curves.items()
        for loss in QUOTED_LOSSES
    ]
    return Section(
        "Each task",
        f"The sampled failure of each task{' on the first logical qubit' * (qubits > 1)}, under the exact rule with "
        "thresholds 0. The code helps where it lies below the bare block. No policy beats the complete syndrome.",
        parts=(
            inline_image(drawn, "Each task's failure against loss, beside the complete syndrome and a bare block."),
            Table(("Task", "Loss", *(name.capitalize() for name in names.values())), tuple(rows)),
        ),
        notes=("Bars and brackets are 95% intervals. A point at which no shot failed is not drawn.",),
    )
