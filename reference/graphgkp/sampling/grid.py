"""Grids of settings, from flags or from a TOML file."""

import difflib
import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.load import listed_sources
from graphgkp.formats.text.files import is_file, located, read_text
from graphgkp.formats.text.numbers import parse_real, whole_number
from graphgkp.sampling.axes import AXES, NOISE_TERMS, Value
from graphgkp.sampling.point import Point, Points, bare_twin, effective

Grid: TypeAlias = Mapping[str, Sequence[Value]]

VERSION = 1
MOST_POINTS = 100_000
RUN_KEYS = ("shots", "max_errors", "max_failures", "importance", "relative_error", "bare", "out")

_FILE_BYTES = 1 << 20
_BELOW_ONE = ("sigma", "loss", "margin", "readout_variance", "covariance", *NOISE_TERMS)
_DECIMAL_COMMAS = {False: r"(?<![\d.])0,0\d", True: r"(?<![\d.])0,\d*[1-9]\d*(?![\d./eE])"}
"""By whether the setting is a fraction, since 0,1 is a fair list of thresholds and no list of widths."""


@dataclass(frozen=True)
class Plan:
    """Grids, each the product of its axes, and the options of the run that were given."""

    grids: tuple[Grid, ...] = ({},)
    options: Mapping[str, Any] = field(default_factory=dict)

    def overridden(self, given: Mapping[str, Any]) -> "Plan":
        """With these axes and options, as typed, in place of its own."""
        axes, options = _split(given, flags=True)
        return Plan(tuple({**grid, **axes} for grid in self.grids), {**self.options, **options})

    def points(self, points: Points) -> list[Point]:
        """Every distinct point. The last axis in `AXES` varies fastest."""
        total = sum(math.prod(map(len, grid.values())) for grid in self.grids)
        require_at_most("The number of points", total, MOST_POINTS, "Use a coarser grid, or several sweeps.")
        settings = [each for grid in self.grids for each in expand(grid)]
        if unused := sorted({name for grid in self.grids for name in grid} - set().union(*map(effective, settings))):
            raise InputError("invalid_value", f"No point of this sweep has a use for {unused[0]}. Leave it out.")
        if self.options.get("bare"):
            settings += map(bare_twin, list(settings))
        return list(dict.fromkeys(map(points.at, settings)))


def expand(grid: Grid) -> Iterator[dict[str, Value]]:
    names = [name for name in AXES if name in grid]
    return (dict(zip(names, values, strict=True)) for values in product(*(grid[name] for name in names)))


def read_plan(path: str) -> Plan:
    """A TOML file. Each `[[grid]]` table overrides the axes at the top. Paths start at the file's folder."""
    with located(path):
        try:
            document = tomllib.loads(read_text(path, _FILE_BYTES))
        except (ValueError, RecursionError) as error:
            raise InputError("invalid_file", f"This is not TOML: {error}.") from None
        if str(version := document.pop("version", VERSION)) != str(VERSION):
            raise InputError("newer_version", f"It has version {version!r:.20}, and this graphgkp reads {VERSION}.")
        tables = document.pop("grid", [{}])
        tables = [tables] if isinstance(tables, dict) else tables
        if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
            raise InputError("invalid_file", "Each grid must be a table, headed [[grid]].")
        folder = Path(path).parent
        shared, options = _split(document, folder=folder)
        grids = []
        for table in tables:
            own, misplaced = _split(table, folder=folder)
            if misplaced:
                raise InputError("invalid_file", f"{min(misplaced)} holds for the whole sweep. Put it above [[grid]].")
            grids.append(shared | own)
    return Plan(tuple(grids), options)


def _split(
    given: Mapping[str, Any], *, flags: bool = False, folder: Path = Path()
) -> tuple[dict[str, Sequence[Value]], dict[str, Any]]:
    axes: dict[str, Sequence[Value]] = {}
    options = {}
    for key, value in given.items():
        name = key.replace("-", "_")
        if name not in AXES and name not in RUN_KEYS:
            near = difflib.get_close_matches(name, [*AXES, *RUN_KEYS], 1)
            mend = f"Did you mean {near[0]}?" if near else "`graphgkp sweep --help` lists them."
            raise InputError("unknown_key", f"{key!r:.60} is no setting of a sweep. {mend}")
        with located(f"--{name.replace('_', '-')}" if flags else key):
            if name in AXES:
                axes[name] = axis_values(name, value, folder)
            else:
                options[name] = _option(name, value, folder)
    return axes, options


def _option(name: str, value: Any, folder: Path) -> Any:
    if name in ("importance", "bare", "out"):
        if not isinstance(value, str if name == "out" else bool):
            raise InputError("invalid_value", f"{value!r:.60} is not {'a path' if name == 'out' else 'true or false'}.")
        return folder / str(value) if name == "out" else value
    if name == "relative_error":
        if not 0 < (error := float(parse_real(value))) < 1:
            raise InputError("invalid_value", f"{error:g} is not between 0 and 1. Write 0.1 for 10%.")
        return error
    if (count := whole_number(value.replace("_", "") if isinstance(value, str) else value, "It")) < 1:
        raise InputError("invalid_value", f"It must be at least 1, not {count}.")
    return count


def axis_values(name: str, given: Any, folder: Path = Path()) -> tuple[Value, ...]:
    """An axis from a value or a list. A text may hold several, between commas, and ranges start:stop:step.

    >>> axis_values("loss", "0:0.3:0.1,0.35"), axis_values("depth", "1:3")
    ((0.0, 0.1, 0.2, 0.3, 0.35), (1, 2, 3))
    """
    values: list[Value] = []
    for entry in given if isinstance(given, list | tuple) else [given]:
        if isinstance(entry, bool) or not isinstance(entry, str | int | float):
            raise InputError("invalid_value", f"{entry!r:.60} is neither a number nor a text.")
        text = str(entry)
        if AXES[name].kind in ("source", "covariance") and is_file(str(folder / text)):
            values.append(str(folder / text))
            continue
        if re.search(_DECIMAL_COMMAS[name in _BELOW_ONE], text) and AXES[name].kind in ("real", "covariance"):
            raise InputError("invalid_number", f"{text!r:.60} has a decimal comma. Write it with a point.")
        parts = listed_sources(text) if name == "graph" else text.split(",")
        values += (value for part in parts for value in _values(name, part.strip(), folder))
    if not values:
        raise InputError("invalid_value", "The list is empty, so the grid would have no point.")
    return tuple(dict.fromkeys(values))


def _values(name: str, text: str, folder: Path) -> Sequence[Value]:
    axis = AXES[name]
    if axis.kind in ("source", "covariance") and is_file(str(folder / text)):
        return [str(folder / text)]
    if axis.kind == "choice":
        if not (found := [choice for choice in axis.choices if choice.lower() == text.lower()]):
            raise InputError("invalid_value", f"{text!r:.60} is not one of: {', '.join(axis.choices)}.")
        return found
    if axis.kind in ("source", "text"):
        return [text.upper() if name == "word" else text.lower() if name == "lattice" else text]
    numbers = _range(text) if ":" in text else [parse_real(text)]
    return [whole_number(number, "It") if axis.kind == "whole" else float(number) for number in numbers]


def _range(text: str) -> list[Any]:
    """Both ends are included. The steps are exact, so 0.1 three times is 0.3."""
    start, stop, *steps = map(parse_real, text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or step <= 0 or stop < start or not (steps or (start.is_Integer and stop.is_Integer)):
        raise InputError("invalid_value", f"{text!r:.60} is no range. Write start:stop:step, like 0:0.5:0.05.")
    count = int((stop - start) / step) + 1
    require_at_most(f"The number of values in {text:.60}", count, MOST_POINTS)
    return [start + k * step for k in range(count)]
