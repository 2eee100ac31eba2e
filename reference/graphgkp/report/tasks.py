"""The report's section on X, Y, Z and transport: each beside a bare block and the complete syndrome (SIM-1)."""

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
from graphgkp.pages.figures import COLOURS, GREY, inline_image, loss_panels, plot_intervals
from graphgkp.pages.section import Section, Table
from graphgkp.report.curves import MOST_SHOTS, QUOTED_LOSSES, Sampler, bare_failure

Curves: TypeAlias = dict[str, dict[float, dict[str, Interval]]]
"""The failure by task, by loss, and by who performs it."""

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


def sample_tasks(sampler: Sampler, policy: Policy, progress: Progress) -> Curves:
    """Under the exact rule, with thresholds 0. A task that the code cannot perform is left out."""

    def failure(noisy: NoisyBlocks, task: Task, own: Policy) -> Interval:
        experiment = Experiment(sampler.code, noisy, Strategy(task=task, policy=own))
        chunks = 1 if own.reads_records and not own.is_normative(sampler.code) else 10
        shots = sampler.shots or affordable(experiment, chunks, MOST_SHOTS)
        counts = simulate(experiment, shots, stream_seed(sampler.seed, 1), sampler.workers)
        return binomial_interval(counts.failures, counts.shots)

    def failures(noisy: NoisyBlocks, bare: Task, task: Task) -> dict[str, Interval]:
        coded = {CODE: failure(noisy, task, policy), COMPLETE: failure(noisy, task, Policy.COMPLETE_SYNDROME)}
        return coded | {BARE: bare_failure(noisy, bare, sampler.seed)}

    curves, tasks = {}, first_qubit_tasks(sampler.code)
    for bare, task in tasks.items():
        with suppress(InputError):
            curves[str(bare)] = {loss: failures(noisy, bare, task) for loss, noisy in sampler.noises.items()}
        progress(1 / len(tasks))
    return curves


def tasks_section(curves: Curves, policy: Policy, qubits: int) -> Section:
    names, rows = {CODE: f"policy {policy}", COMPLETE: "complete syndrome", BARE: "bare block"}, []
    if not curves:
        return Section("Each task", f"The policy {policy} performs none of X, Y, Z and transport on this code.")
    limits: Any = {"yscale": "log", "ylim": (0.3 / MOST_SHOTS, 1.3), "ylabel": "failure"}
    with loss_panels(list(curves), (10.5, 3.1), **limits) as (drawn, panels):
        for axes, (task, by_loss) in zip(panels, curves.items(), strict=True):
            for name, label in names.items():
                plot_intervals(
                    axes, list(by_loss), [own[name] for own in by_loss.values()], label=label, **_STYLES[name]
                )
            rows += [(task, f"{loss:g}", *(own.text() for own in by_loss[loss].values())) for loss in QUOTED_LOSSES]
    return Section(
        "Each task",
        f"The sampled failure of each task{' on the first logical qubit' * (qubits > 1)}, under the exact rule with "
        "thresholds 0. The code helps where it lies below the bare block. No policy beats the complete syndrome.",
        parts=(
            inline_image(drawn, "Each task's failure against loss, beside the complete syndrome and a bare block."),
            Table(("Task", "Loss", *(name.capitalize() for name in names.values())), rows),
        ),
        notes=("Bars and brackets are 95% intervals. A point at which no shot failed is not drawn.",),
    )
