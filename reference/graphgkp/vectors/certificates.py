"""Certificates beside a set of vectors (PROOF-1). The proofs' package writes them, through an entry point."""

from collections.abc import Collection, Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path

from graphgkp.errors import InputError
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case

OPS = ("local_posterior", "decode")
FOLDER = "certificates"
PROJECT = "_CoqProject"
MARK = "# graphgkp certificates, version 1"
"""The first line of the project file."""


def file_of(op: str) -> str:
    """Within the certificates' folder."""
    return f"Vectors/{op}.v"


def require_room(folder: Path, ops: Collection[str], *, wanted: bool) -> None:
    """Refuse to leave older certificates beside new cases, to certify nothing, or to write into a user's own folder."""
    place, project = folder / FOLDER, folder / FOLDER / PROJECT
    if not wanted:
        for path in (path for op in ops if (path := place / file_of(op)).is_file()):
            raise InputError("unwritable", f"{path} would be left out of date. Remove it, or add --certificates.")
    elif not set(ops) & set(OPS):
        raise InputError("unsupported", f"Only {' and '.join(OPS)} have certificates. Add one of them with --op.")
    elif place.exists() and not (project.is_file() and project.read_bytes().startswith(MARK.encode())):
        raise InputError("unwritable", f"{place} holds no certificates, and could be overwritten. Use another folder.")


def write_certificates(folder: Path, cases: Mapping[str, Sequence[Case]]) -> Json:
    """Returns their `folder`, the number of `cases` by op, those `left_out` by reason, and any command to `check`."""
    written: Json = entry_points(group="graphgkp.certificates")["coq"].load()(folder / FOLDER, cases)
    return written


def describe(written: Json) -> list[str]:
    lines = [f"No certificate for {count} of them: {reason}." for reason, count in written["left_out"].items()]
    if written["check"] is None:
        return [*lines, "No vector of this set has a certificate."]
    lines.append(
        f"Wrote {sum(written['cases'].values())} certificates to {written['folder']}. To check them, run there:"
    )
    return [*lines, f"  {written['check']}"]
