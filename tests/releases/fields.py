"""Comparing what a release wrote with what is written today."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/plan.toml"))
_UNSTEADY = {"seconds", "worst_error"}


def read(path):
    """Any stored file, as nested lists and dictionaries, by the standard readers alone."""
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return {name: arrays[name].tolist() for name in arrays}
    lines = path.read_text().splitlines()
    if path.suffix == ".csv":
        rows = csv.DictReader(lines)
        return [{key: json.loads(cell) if cell[:1] == "{" else cell for key, cell in row.items()} for row in rows]
    return list(map(json.loads, lines)) if path.suffix == ".jsonl" else json.loads("\n".join(lines))


def fields(value, path=""):
    """The path of every field, with list indices left out, and the keys that name a study's settings."""
    if isinstance(value, dict) and path == ".ranges[].settings":
        return fields(list(value.values()), path)
    if isinstance(value, dict):
        return {path}.union(*(fields(inner, f"{path}.{key}") for key, inner in value.items()))
    return {path}.union(*(fields(inner, f"{path}[]") for inner in value)) if isinstance(value, list) else {path}


def lost_fields(name, today):
    """The fields that some release wrote to this file, and that `today` lacks. An empty list says nothing."""
    found = fields(today)

    def unknown(path):
        lists = (path[:at] for at in range(len(path)) if path.startswith("[]", at))
        return any(start in found and f"{start}[]" not in found for start in lists)

    stored = set().union(*(fields(read(release / name)) for release in RELEASES if (release / name).exists()))
    return sorted(path for path in stored - found if not unknown(path))


def assert_holds(today, stored, path=""):
    """`today` has every value of `stored` in the same place. It may have more keys."""
    if isinstance(stored, dict):
        for key in stored.keys() - _UNSTEADY:
            assert key in today, f"{path}.{key} is gone"
            assert_holds(today[key], stored[key], f"{path}.{key}")
    elif isinstance(stored, list):
        assert len(today) == len(stored), path
        for k, pair in enumerate(zip(today, stored, strict=True)):
            assert_holds(*pair, f"{path}[{k}]")
    else:
        assert today == (pytest.approx(stored, rel=1e-9, nan_ok=True) if isinstance(stored, float) else stored), path
