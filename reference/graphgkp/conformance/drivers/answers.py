"""Answers that were computed elsewhere: JSON lines, JSON, CSV or `.npz` (VERIFY-13)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from graphgkp.conformance.comparison import shown
from graphgkp.conformance.replies import Reply, ReplyKind, parse_reply, refusal, reply_of
from graphgkp.errors import InputError
from graphgkp.formats.tables import Row, read_table
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import is_archive
from graphgkp.formats.text.files import Source, decode_text, located, read_bytes, source_name
from graphgkp.formats.text.keys import plain_key
from graphgkp.protocol.reals import read_real
from graphgkp.vectors.cases import Case
from graphgkp.vectors.tables import Place, leaves


def _json_replies(text: str) -> Iterator[tuple[str, Any]]:
    """Each reply with its place. Unlike a request, a reply may hold NaN or a number too small for a float."""
    try:
        whole = parse_reply(text)
    except ValueError as error:
        if text.lstrip().startswith("["):
            raise InputError("invalid_json", f"This is not JSON. {error}.") from None
    else:
        listed = whole.get("answers", [whole]) if isinstance(whole, dict) else whole
        yield from (
            (f"record {n}", reply) for n, reply in enumerate(listed if isinstance(listed, list) else [listed], 1)
        )
        return
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                yield f"line {number}", parse_reply(line)
        except ValueError:
            raise InputError("invalid_json", f"line {number}: {shown(line[:80])} is not JSON.") from None


def _like(expected: Any, place: Place, cells: Mapping[str, Any]) -> Any:
    """The value that the cells spell out, in the shape and types of the expected one."""
    if isinstance(expected, dict):
        return {key: _like(entry, place.key(key), cells) for key, entry in expected.items()}
    if isinstance(expected, list):
        count = len(expected)
        while cells.get(plain_key(place.at(count).column)) not in (None, "", -1):
            count += 1
        return [_like(expected[k] if k < len(expected) else None, place.at(k), cells) for k in range(count)]
    cell = cells.get(plain_key(place.column))
    if isinstance(expected, bool):
        return {"true": True, "1": True, "false": False, "0": False}.get(str(cell).lower(), cell)
    if isinstance(expected, int):
        return number if (number := read_real(cell)) is not None else cell
    if expected is None:
        return None if cell in ("", -1) else cell
    return "" if cell is None else cell


def _row_reply(row: Row, case: Case) -> Reply:
    flat = leaves(dict(row.fields), Place(""))
    cells = {plain_key(place.column).removeprefix("output_"): value for place, value in flat}
    if code := cells.get("error_code"):
        return refusal(str(code), "")
    if case.expected is not None and not any(key.startswith(tuple(case.expected)) for key in cells):
        wanted = next(leaves(case.expected, Place("")))[0].column
        raise InputError("invalid_file", f"No column answers the op {case.op}. Name them like {wanted}.")
    return Reply(ReplyKind.OUTPUT, _like(case.expected or {}, Place(""), cells))


def read_answers(source: Source, cases: Sequence[Case]) -> dict[str, Reply]:
    """Each answer by the id of its case."""
    with located(source_name(source)):
        data = read_bytes(source, file_limits.RECORD_BYTES)
        text = "" if is_archive(data) else decode_text(data)
        is_json = text.lstrip().startswith(("{", "["))
        if source == "-" and not is_json:
            raise InputError("invalid_file", "Only JSON is read from standard input. Name a CSV or .npz file.")
        rows = () if is_json else read_table(source).rows()
    known, answers = {case.id: case for case in cases}, dict[str, Reply]()
    with located(source_name(source)):
        for place, given in _json_replies(text) if is_json else ((row.place, row) for row in rows):
            with located(place):
                name = given.get("id") if isinstance(given, dict | Row) else None
                if not isinstance(name, str) or name not in known:
                    mend = "Keep the ids that --requests wrote, and name the same --vectors."
                    raise InputError("invalid_file", f"No case has the id {shown(name)}. {mend}")
                if name in answers:
                    raise InputError("invalid_file", f"{name} is answered twice. Keep one.")
                answers[name] = _row_reply(given, known[name]) if isinstance(given, Row) else reply_of(given)
    return answers
