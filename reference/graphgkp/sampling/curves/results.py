"""What stored sweeps measured, gathered into curves along one setting."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.settings.table import SETTINGS, is_notable
from graphgkp.formats.text.files import located, read_text
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.sampling.curves.crossings import Curve
from graphgkp.sampling.files.estimates import ESTIMATE_FILE, Estimate, largest
from graphgkp.sampling.files.store import COUNT_FILE, Row, Tally, by_point
from graphgkp.sampling.grid import axis_values
from graphgkp.sampling.point import DERIVED, STORED, VERSION_KEY, completed, describe, stored_value
from graphgkp.sampling.rates import rates_of

COSTS = ("attempts", "blocks_used")
"""What a fusion spends on average. Along one of these, a curve joins different graphs."""

_FILE_BYTES = 1 << 30
_SELF_EVIDENT = ("graph", "task", "lattice", "rule", "policy", "word", "fusion_policy")


@dataclass(frozen=True)
class Measured:
    """The failure probability at one point."""

    settings: Mapping[str, Any]
    failure: Interval
    others: Mapping[str, Interval] = field(default_factory=dict)
    """A memory's rates for each mode, or a fusion's `faults` and costs."""


@dataclass(frozen=True, eq=False)
class Series:
    """Results that differ in one setting only, which `settings` leaves out."""

    settings: Mapping[str, Any]
    failure: Curve
    others: Mapping[str, Curve] = field(default_factory=dict)


def key_of(settings: Mapping[str, Any], without: Iterable[str] = ()) -> frozenset[tuple[str, Any]]:
    hidden = {VERSION_KEY, *without}
    return frozenset(item for item in settings.items() if item[0] not in hidden)


def read_results(paths: Sequence[str]) -> list[Measured]:
    """The results in count files and estimate files. Reading changes nothing, so a sweep may still be running."""
    rows: list[Row] = []
    estimates: list[Estimate] = []
    for path in paths:
        with located(path):
            text = read_text(path, _FILE_BYTES).lstrip()
        if text.startswith("{"):
            estimates += ESTIMATE_FILE.records(text, Path(path))[0]
        else:
            rows += COUNT_FILE.records(text, Path(path))[0]
    if not rows and not estimates:
        raise InputError("no_results", f"There is no result of `graphgkp sweep` in {', '.join(paths)}.")
    counted = [(own[0].metadata, Tally.total(row.tally for row in own)) for own in by_point(rows).values()]
    return results_of([*counted, *((each.metadata, each) for each in largest(estimates).values())])


def best_failure(results: Sequence[Tally | Estimate]) -> Interval:
    """Of one point's counts taken together, and of each of its estimates, the narrowest interval."""
    intervals = [each.failure for each in reversed(results) if isinstance(each, Estimate)]
    if tallies := [each for each in results if isinstance(each, Tally)]:
        intervals.append(Tally.total(tallies).failure)
    return min(intervals, key=lambda each: each.high - each.low)


def results_of(sampled: Iterable[tuple[Mapping[str, Any], Tally | Estimate]]) -> list[Measured]:
    """From results with their points' metadata. Points that differ only in their seeds are pooled."""
    pooled = defaultdict(list)
    for metadata, result in sampled:
        pooled[key_of(completed(metadata), ["seed"])].append(result)
    return [Measured(_in_order(dict(key)), best_failure(own), _others(own)) for key, own in pooled.items()]


def _others(results: Sequence[Tally | Estimate]) -> dict[str, Interval]:
    tally = Tally.total(each for each in results if isinstance(each, Tally))
    custom = tally.custom
    if "accepted_faults" not in custom:
        return rates_of(custom, per_mode=True)
    costs = {name: Interval(*[custom[name] / tally.shots] * 3) for name in COSTS if name in custom}
    return costs | {"faults": binomial_interval(tally.errors, tally.shots)}


def _in_order(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in (*STORED, *sorted(settings)) if name in settings}


def stored_name(typed: str) -> str:
    name = typed.strip().replace("-", "_")
    return SETTINGS[name].stored if name in SETTINGS else name


def select(results: Sequence[Measured], conditions: Sequence[str]) -> list[Measured]:
    """The results that meet each condition NAME=VALUE,VALUE..."""
    kept = list(results)
    for condition in conditions:
        name, equals, text = condition.partition("=")
        name = stored_name(name)
        with located(f"--where {condition:.60}"):
            present = {result.settings[name] for result in kept if name in result.settings}
            if not equals or name not in STORED or not present:
                names = ", ".join(name for name in STORED if any(name in result.settings for result in kept))
                raise InputError("invalid_value", f"Write NAME=VALUE, with one of these names: {names}.")
            row = STORED[name]
            wanted = [text] if text in present else [stored_value(row, value) for value in axis_values(row.name, text)]
            kept = [result for result in kept if result.settings.get(name) in wanted]
            if not kept:
                values = ", ".join(sorted(map(str, present)))
                raise InputError("no_results", f"No result has that. The values of {name} are: {values:.300}.")
    return kept


def series_along(results: Sequence[Measured], x: str) -> list[Series]:
    """One curve for each combination of the other settings. Results with no number for `x` are left out."""
    groups: dict[frozenset[tuple[str, Any]], dict[float, Measured]] = defaultdict(dict)
    along = (*DERIVED, "graph", "input", "depth", "inner") if x in COSTS else (x,)
    for result in sorted(results, key=lambda result: -result.failure.value):  # Of equal costs, the best stays.
        at = result.others[x].value if x in COSTS and x in result.others else result.settings.get(x)
        if isinstance(at, int | float):
            groups[key_of(result.settings, along)][at] = result
    if not groups:
        raise InputError("invalid_value", f"No result has a number for {x!r:.40}. Use one of: {_numeric(results)}.")
    found = [_series(dict(key), points) for key, points in groups.items()]
    return sorted(found, key=lambda series: [_rank(series.settings.get(name)) for name in ("blocks", *STORED)])


def _series(settings: Mapping[str, Any], points: Mapping[float, Measured]) -> Series:
    names = sorted({name for own in points.values() for name in own.others})
    others = {
        name: Curve.of({x: own.others[name] for x, own in points.items() if name in own.others}) for name in names
    }
    return Series(_in_order(settings), Curve.of({x: own.failure for x, own in points.items()}), others)


def _rank(value: Any) -> tuple[float, str]:
    return (value, "") if isinstance(value, int | float) else (math.inf, str(value))


def _numeric(results: Sequence[Measured]) -> str:
    return ", ".join(name for name in STORED if any(isinstance(r.settings.get(name), int | float) for r in results))


def default_axis(results: Sequence[Measured]) -> str:
    """The loss if it varies, and otherwise the numeric setting with the most values."""
    sizes = {
        name: len({value for result in results if isinstance(value := result.settings.get(name), int | float)})
        for name in reversed(STORED)
    }
    return "loss" if sizes["loss"] > 1 else max(sizes, key=sizes.__getitem__)


def varying(settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """The settings that tell these apart. The edges or the files' digest are named only where nothing else does."""
    names = [name for name in STORED if name != "input" and len({each[name] for each in settings if name in each}) > 1]
    for extra in ("word", "input", "edges", "files", "revision", *STORED):
        with_it, without = (len({_shown(each, chosen) for each in settings}) for chosen in ([*names, extra], names))
        if with_it > without:
            names.append(extra)
    return names


def _shown(settings: Mapping[str, Any], names: Sequence[str]) -> str:
    return describe({name: settings[name] for name in names if name in settings})


def label_of(settings: Mapping[str, Any], names: Sequence[str]) -> str:
    """For example: cube, depth=2. Settings whose values speak for themselves go without their names."""
    parts = [str(settings[n]) if n in _SELF_EVIDENT else _shown(settings, [n]) for n in names if n in settings]
    return ", ".join(parts) or str(settings.get("graph", settings["task"]))


def shared_settings(settings: Sequence[Mapping[str, Any]]) -> str:
    """What these have in common: the main settings, the thresholds, and any other that is not at its default."""
    shared = {name: value for each in settings for name, value in each.items()}
    varied = varying(settings)
    names = (name for name in STORED if name in shared and name not in (*varied, "input"))
    return label_of(shared, [name for name in names if name != "seed" and is_notable(STORED[name].name, shared[name])])
