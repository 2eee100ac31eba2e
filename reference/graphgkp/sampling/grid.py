"""Grids of settings, from keywords or from a TOML file."""

import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.load import listed_sources
from graphgkp.formats.settings.model import counted
from graphgkp.formats.settings.reading import read_numbers
from graphgkp.formats.settings.table import FUSION, NOISE_TERMS, SETTINGS, Setting, setting_named
from graphgkp.formats.text.files import is_file, located, read_text
from graphgkp.formats.text.numbers import parse_real, whole_number
from graphgkp.sampling.point import bare_twin, effective

Grid: TypeAlias = Mapping[str, Sequence[Any]]

VERSION = 2
"""Of a plan. Version 1 differs only in the defaults that the table calls `first`."""
MOST_POINTS = 100_000
RUN_KEYS = ("shots", "max_errors", "max_failures", "importance", "relative_error", "bare", "out")

_FILE_BYTES = 1 << 20
_CHANCES = ("loss", "margin", "erasure", "resource_error")
_BELOW_ONE = (*_CHANCES, "sigma", "readout", "injection_variance", "covariance", *NOISE_TERMS)
_DECIMAL_COMMAS = {False: r"(?<![\d.])0,0\d", True: r"(?<![\d.])0,\d*[1-9]\d*(?![\d./eE])"}
"""By whether the setting is a fraction, since 0,1 is a fair list of thresholds and no list of widths."""
_NUMERIC = ("whole", "real", "each", "covariance")


@dataclass(frozen=True)
class Plan:
    """Grids, each the product of its axes, and the options of the run that were given."""

    grids: tuple[Grid, ...] = ({},)
    options: Mapping[str, Any] = field(default_factory=dict)
    version: int = VERSION

    def overridden(self, given: Mapping[str, Any]) -> "Plan":
        """With these axes and options in place of its own."""
        axes, options = _split(given, flags=True)
        return replace(self, grids=tuple({**grid, **axes} for grid in self.grids), options={**self.options, **options})

    def expanded(self) -> list[dict[str, Any]]:
        """The settings of every point. The last axis in the table varies fastest."""
        total = sum(math.prod(map(len, grid.values())) for grid in self.grids)
        require_at_most("The number of points", total, MOST_POINTS, "Use a coarser grid, or several sweeps.")
        settings = [each for grid in self.grids for each in _product(grid)]
        if all(each.get("task") == FUSION and "finish" not in each for each in settings):
            settings = [{"finish" if k == "policy" else k: v for k, v in each.items()} for each in settings]
        if unused := sorted(set().union(*settings) - set().union(*map(effective, settings))):
            raise InputError("invalid_value", f"No point of this sweep has a use for {unused[0]}. Leave it out.")
        return settings + (list(map(bare_twin, settings)) if self.options.get("bare") else [])


def _product(grid: Grid) -> Iterator[dict[str, Any]]:
    names = [name for name in SETTINGS if name in grid]
    return (dict(zip(names, values, strict=True)) for values in product(*(grid[name] for name in names)))


def read_plan(path: str) -> Plan:
    """A TOML file. Each `[[grid]]` table overrides the axes at the top. Paths start at the file's folder."""
    with located(path):
        try:
            document = tomllib.loads(read_text(path, _FILE_BYTES))
        except (ValueError, RecursionError) as error:
            raise InputError("invalid_file", f"This is not TOML: {error}.") from None
        if (version := str(document.pop("version", 1))) not in map(str, range(1, VERSION + 1)):
            raise InputError("newer_version", f"It has version {version:.20}, and this graphgkp reads 1 to {VERSION}.")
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
    return Plan(tuple(grids), options, int(version))


def _split(
    given: Mapping[str, Any], *, flags: bool = False, folder: Path = Path()
) -> tuple[dict[str, Sequence[Any]], dict[str, Any]]:
    axes: dict[str, Sequence[Any]] = {}
    options = {}
    for key, value in given.items():
        name = key.replace("-", "_")
        name = name if name in RUN_KEYS else setting_named(key, RUN_KEYS).name
        with located(f"--{name.replace('_', '-')}" if flags else key):
            if name in RUN_KEYS:
                options[name] = _option(name, value, folder)
            else:
                axes[name] = axis_values(name, value, folder)
    return axes, options


def _option(name: str, value: Any, folder: Path) -> Any:
    if name in ("importance", "bare", "out"):
        if not isinstance(value, str | os.PathLike if name == "out" else bool):
            raise InputError("invalid_value", f"{value!r:.60} is not {'a path' if name == 'out' else 'true or false'}.")
        return folder / str(value) if name == "out" else value
    if name == "relative_error":
        if not 0 < (error := float(parse_real(value))) < 1:
            raise InputError("invalid_value", f"{error:g} is not between 0 and 1. Write 0.1 for 10%.")
        return error
    return counted(value, "It")


def axis_values(name: str, given: Any, folder: Path = Path()) -> tuple[Any, ...]:
    """An axis from a value or a list. A text may hold several, between commas, and ranges start:stop:step.

    One value that is itself a list, such as a loss for each block, is a list within the list, or has semicolons.
    A name that is no setting's takes plain numbers.

    >>> axis_values("loss", "0:0.3:0.1,0.35"), axis_values("depth", "1:3"), axis_values("loss", "0.1;0.2,0.3")
    ((0.0, 0.1, 0.2, 0.3, 0.35), (1, 2, 3), ((0.1, 0.2), 0.3))
    """
    row = SETTINGS.get(name) or Setting(name, "real", None, "")
    entries = list(given) if _is_axis(row, given) else [given]
    if not (values := [value for entry in entries for value in _entry_values(row, entry, folder)]):
        raise InputError("invalid_value", "The list is empty, so the grid would have no point.")
    return tuple({value if isinstance(value, str | Real) else id(value): value for value in values}.values())


def _is_axis(row: Setting, given: Any) -> bool:
    """Whether this is a list of values. A matrix, or three thresholds by basis, is one value."""
    if not isinstance(given, list | tuple | range) and getattr(given, "ndim", 0) != 1:
        return False
    depth, first = 0, given
    while isinstance(first, list | tuple) and first:
        depth, first = depth + 1, first[0]
    is_value = {"covariance": depth == 2, "reals": depth <= 1 and not isinstance(first, str) and len(given) > 0}
    return not is_value.get(row.kind)


def _entry_values(row: Setting, entry: Any, folder: Path) -> Sequence[Any]:
    if isinstance(entry, bool) or (isinstance(entry, dict) and row.kind != "source"):
        raise InputError("invalid_value", f"{entry!r:.60} is neither a number nor a text.")
    if row.repeats and isinstance(entry, list | tuple):
        return list(product(*(_entry_values(row, each, folder) for each in entry)))
    if not isinstance(entry, str | Real | os.PathLike) or (row.kind == "choice" and type(entry) is not str):
        if row.kind in ("each", "reals"):
            return [tuple(map(float, read_numbers(entry)))]
        return [float(parse_real(entry)) if row.kind == "real" else entry]
    text = str(entry)
    if row.kind == "reals" or (row.kind == "each" and text.strip().startswith("[")) or _is_path(row, text, folder):
        return _values(row, text, folder)
    if row.kind in _NUMERIC[1:] and re.search(_DECIMAL_COMMAS[row.name in _BELOW_ONE], text):
        raise InputError("invalid_number", f"{text!r:.60} has a decimal comma. Write it with a point.")
    parts = listed_sources(text) if row.metavar == "GRAPH" else text.split(",")
    return [value for part in parts for value in _values(row, part.strip(), folder)]


def _is_path(row: Setting, text: str, folder: Path) -> bool:
    return row.kind in ("source", "covariance", "each") and is_file(str(folder / text))


def _values(row: Setting, text: str, folder: Path) -> Sequence[Any]:
    if _is_path(row, text, folder):
        return [str(folder / text)]
    if row.kind == "reals" or (row.kind == "each" and re.search(r"[;\[]", text)):
        return [tuple(map(float, read_numbers(text)))]
    if row.kind not in _NUMERIC:
        return [row.choice(text) if row.kind == "choice" else text.lower() if row.name == "lattice" else text]
    numbers = _range(text) if ":" in text else [parse_real(text)]
    return [whole_number(number, "It") if row.kind == "whole" else float(number) for number in numbers]


def _range(text: str) -> list[Any]:
    """Both ends are included. The steps are exact, so 0.1 three times is 0.3."""
    start, stop, *steps = map(parse_real, text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or step <= 0 or stop < start or not (steps or (start.is_Integer and stop.is_Integer)):
        raise InputError("invalid_value", f"{text!r:.60} is no range. Write start:stop:step, like 0:0.5:0.05.")
    count = int((stop - start) / step) + 1
    require_at_most(f"The number of values in {text:.60}", count, MOST_POINTS)
    return [start + k * step for k in range(count)]
