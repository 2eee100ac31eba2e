"""A set of vectors for the user's own graph, lattice and noise, and writing a set to a folder (VERIFY-10)."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.formats.text.files import located
from graphgkp.protocol.operations import OPERATIONS, operation_named
from graphgkp.vectors.cases import Case, vector_text
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import INPUTS
from graphgkp.vectors.generation.parts import Parts
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import answered, digest, drafted
from graphgkp.vectors.schemas import FORMAT, schema_text
from graphgkp.vectors.tables import csv_table, npz_table

MOST_CASES = 100_000
DEFAULT_OPS = ("graph_code", "signed_operator", "accessibility", "branch", "local_posterior", "decode")
NESTED_OPS = ("recursion", "shot")
"""Added to the default where there are several levels."""

_REPEATS = 60
_REFUSAL_COST = 3
"""A refusal may take time, so it counts as this many more draws that gave nothing new."""
_MARKS = {".json": FORMAT.encode(), ".csv": b"version,id,", ".npz": b"version.npy"}


def random_cases(
    op: str,
    setting: Setting,
    count: int,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    past_limit: Callable[[InputError], object] | None = None,
) -> list[Case]:
    """Up to `count` different cases; fewer where the op has fewer inputs. A larger count only adds cases.

    With `past_limit`, an input that is too large for the exact engine is passed over, and that is given its refusal.
    """
    operation_named(op)
    require_at_most("The number of cases of an op", count, MOST_CASES, "Make several sets, with different seeds.")
    cases: dict[str, Case] = {}
    tried, draw, repeats = set[str](), 0, 0
    while len(cases) < count and repeats < _REPEATS:
        parts, draw, repeats = Parts(Draws(f"{op}/{seed}/{draw}"), setting), draw + 1, repeats + 1
        try:
            with located(op):
                if (name := digest(fields := INPUTS[op](parts))) in tried:
                    continue
                tried.add(name)
                cases[name], repeats = answered(drafted(op, "random", fields, flags=("random",))), 0
            if progress:
                progress(1)
        except InputError as error:
            if error.code != "too_large" or not past_limit:
                raise
            past_limit(error)
            repeats += _REFUSAL_COST
    if progress:
        progress(count - len(cases))
    return list(cases.values())


def prepare_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError("unwritable", f"The folder {folder} cannot be made: {error.strerror}.") from None


def require_replaceable(folder: Path, ops: Collection[str], formats: Collection[str]) -> None:
    """Refuse to overwrite a user's own decode.csv, or to leave an older set's tables beside the new cases."""
    for op, (ending, mark) in product(ops, _MARKS.items()):
        if (path := folder / f"{op}{ending}").is_file():
            with path.open("rb") as file:
                if mark not in file.read(200):
                    raise InputError("unwritable", f"{path} is no vector file, and would be lost. Use another folder.")
            if ending[1:] not in formats:
                raise InputError("unwritable", f"{path} would be left out of date. Remove it, or write its format too.")


def _files(op: str, cases: Sequence[Case], origin: str, formats: Collection[str]) -> Iterator[tuple[str, str | bytes]]:
    if "json" in formats:
        yield f"{op}.json", vector_text(op, cases, origin)
        yield f"{op}.schema.json", schema_text(OPERATIONS[op])
    if "csv" in formats:
        yield f"{op}.csv", csv_table(cases)
    if "npz" in formats:
        yield f"{op}.npz", npz_table(cases)


def write_set(
    folder: Path, cases: Mapping[str, Sequence[Case]], origin: str, formats: Collection[str] = ("json", "csv", "npz")
) -> None:
    """One file for each op and format, and the schema beside the JSON."""
    prepare_folder(folder)
    for op, own in cases.items():
        for name, content in _files(op, own, origin, formats):
            write_atomically(folder / name, content)
