"""One record's own data, from the fields or columns in which a file holds them (BRANCH-6)."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import Record
from graphgkp.exact.decoding.readout import Readout
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number, exact
from graphgkp.formats.records.noise import noise_key
from graphgkp.formats.records.units import Units
from graphgkp.formats.tables.rows import Row, require_consecutive
from graphgkp.formats.text.cells import require_decoded
from graphgkp.formats.text.numbers import DECIMAL, parse_real, whole_number
from graphgkp.formats.values import checked_list

DATA_KEYS = ("residuals", "outcomes", "syndrome", "readings", "readout_variance", "incoming_frame", "lost")

_QUADRATURE = re.compile(r"(?:residuals?_)?([qxp])_?([0-9]{1,6})")
_SINGULAR = re.compile(r"(residual|outcome|reading|syndrome|lost|erased)s?_?(?=[0-9]|$)")
_PLURAL = {"residual": "residuals", "outcome": "outcomes", "reading": "readings", "erased": "lost"}
_ABSENT = (None, "", "-", "_", ".", "null", "none", "na", "n/a")
_TRUTH = {"false": 0, "true": 1}


@lru_cache(maxsize=256)
def usual_keys(keys: tuple[str, ...]) -> tuple[str, ...]:
    """The keys with outcome3 as outcomes_3, q1 or x1 as residuals_0_0, p1 as residuals_0_1, and eta2 as eta_2."""
    quadratures = {key: (int(match[2]), match[1] == "p") for key in keys if (match := _QUADRATURE.fullmatch(key))}
    if any(key.lstrip("residual_")[0] == "q" for key in quadratures) or not any(
        is_p for _, is_p in quadratures.values()
    ):
        quadratures = {key: place for key, place in quadratures.items() if "x" not in key}  # Then x is something else.
    modes = sorted({mode for mode, _ in quadratures.values()})
    for is_p in (False, True):
        found = sorted(mode for mode, kind in quadratures.values() if kind == is_p)
        require_consecutive(found, "qp"[is_p])
        if found != modes:
            raise InputError("wrong_shape", "Each column like q1 needs its partner, like p1.")

    def usual(key: str) -> str:
        if key in quadratures:
            mode, is_p = quadratures[key]
            return f"residuals_{mode - modes[0]}_{is_p:d}"
        if match := _SINGULAR.match(key):
            return f"{_PLURAL.get(match[1], match[1])}_{key[match.end() :]}".rstrip("_")
        return "lattice" if key == "lattice_name" else noise_key(key)

    renamed = tuple(map(usual, keys))
    if len(set(renamed)) < len(keys):
        twice = next(key for key in renamed if renamed.count(key) > 1)
        raise InputError("invalid_record", f"{twice!r:.60} is given twice, under two names. Keep one.")
    return renamed


def is_absent(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _ABSENT)


def word_text(value: Any) -> Any:
    """A Pauli word in any case, with any spaces, and with _ for I as Stim writes it."""
    return "".join(require_decoded(value).split()).upper().replace("_", "I") if isinstance(value, str) else value


def read_record(
    row: Row, shared: Mapping[str, Any], branch: Branch, noisy: NoisyBlocks, units: Units, order: str | None
) -> Record:
    """The record of a row. Its numbers stay floats or decimal texts, which either engine reads."""
    found = {key: value for key in DATA_KEYS if holds_data(value := row.get(key, shared.get(key)))}
    if "residuals" not in found:
        raise InputError("missing_field", 'The residuals are missing. Give "residuals", or the columns q1, p1, q2, ...')
    if branch.word is None and found.keys() & {"outcomes", "readings"}:
        if branch.task.sees_every_check:
            raise InputError("invalid_record", 'The memory task reads a "syndrome", not single-block outcomes.')
        raise InputError("missing_field", 'Outcomes need their measurement word. Add the field "word", or give --word.')
    readout = None
    if "readout_variance" in found and "readings" not in found and parse_real(found["readout_variance"]) != 0:
        raise InputError("invalid_record", '"readout_variance" belongs to "readings". Give those, or leave it out.')
    if "readings" in found:
        if "readout_variance" not in found:
            raise InputError("missing_field", 'Readings need "readout_variance", the detector\'s variance.')
        readings = tuple(
            None if is_absent(x) or x != x else _number(x) for x in checked_list(found["readings"], "The readings")
        )
        if units.hbar is not None and len(readings) == len(noisy.blocks):
            spacings = zip(readings, units.peak_spacings(branch, noisy.blocks), strict=True)
            readings = tuple(None if x is None else exact(x) / spacing for x, spacing in spacings)
        readout = Readout(readings, units.variance(parse_real(found["readout_variance"])))
    if not found.keys() & {"outcomes", "readings", "syndrome"}:
        blank = [None] * branch.code.blocks if branch.word is not None else []
        if row.get("outcomes") is None and (branch.word is not None or branch.checks):
            needed = "syndrome" if branch.word is None else "outcomes"
            raise InputError("missing_field", f'The record lacks "{needed}".')
        found["syndrome" if branch.word is None else "outcomes"] = blank
    residuals = _residuals(found["residuals"], [block.size for block in noisy.blocks], order)
    if units.hbar is not None:
        residuals = [own and [exact(x) / units.length for x in own] for own in residuals]
    return Record(
        residuals=residuals,
        outcomes=_outcomes(found["outcomes"], branch, units) if "outcomes" in found else None,
        readout=readout,
        syndrome=_syndrome(found["syndrome"], units) if "syndrome" in found else None,
        incoming_frame=word_text(found.get("incoming_frame")),
        lost=_lost(found.get("lost", []), branch.code.blocks),
    )


def _lost(value: Any, blocks: int) -> list[int]:
    """The blocks that never arrived: their numbers from 0, or a mark of 0 or 1 for every block (RECORD-8)."""
    given = value if isinstance(value, list) else re.split(r"[,;\s]+", str(value).strip())
    if len(marks := [_bit(str(x)) for x in given]) == blocks and set(marks) <= {0, 1}:
        return [block for block, mark in enumerate(marks) if mark]
    return [whole_number(x, "A lost block") for x, mark in zip(given, marks, strict=True) if mark not in (None, -1)]


def holds_data(value: Any) -> bool:
    return any(map(holds_data, value)) if isinstance(value, list) else not is_absent(value)


def _number(value: Any) -> Number:
    """A checked number. The usual kinds are left as they are, which is much faster than making them exact."""
    plain = type(value) is float or (type(value) is str and len(value) < 100 and DECIMAL.fullmatch(value))
    return value if plain and 1e-100 < abs(float(value)) < 1e100 else parse_real(value)


def _residuals(value: Any, sizes: Sequence[int], order: str | None) -> list[list[Number] | None]:
    """From a list for each block, a pair for each mode, or one flat list."""
    given = checked_list(value.split() if isinstance(value, str) else value, "The residuals")
    is_flat = not any(isinstance(entry, list) for entry in given)
    if is_flat and order == "qqpp" and sum(sizes) > 2:
        doubt = "With --order qqpp a flat list of residuals may run q1, q2, ... or q1, p1, ..."
        raise InputError("invalid_record", f"{doubt} Give one list for each block, or name the columns q1, p1, ...")
    if len(given) != len(sizes) and all(isinstance(entry, list) and len(entry) == 2 for entry in given):
        given, is_flat = [quadrature for mode in given for quadrature in mode], True
    if is_flat:
        if len(given) != sum(sizes):
            raise InputError(
                "wrong_shape", f"There are {len(given)} residual entries, but {len(sizes)} blocks have {sum(sizes)}."
            )
        given = [given[start:stop] for start, stop in pairwise(accumulate(sizes, initial=0))]
    if len(given) != len(sizes):
        raise InputError("wrong_shape", f"There are {len(given)} residuals for {len(sizes)} blocks.")
    return [_residual(*parts) for parts in zip(given, sizes, range(1, len(sizes) + 1), strict=True)]


def _residual(value: Any, size: int, block: int) -> list[Number] | None:
    if not holds_data(value):
        return None
    if not isinstance(value, list) or len(value) != size or None in value:
        raise InputError("wrong_shape", f"The residual of block {block} needs {size} numbers, but is {value!r:.80}.")
    try:
        return list(map(_number, value))
    except InputError as error:
        raise InputError(error.code, f"The residual of block {block}: {error.message}") from None


def _bits(value: Any, what: str, units: Units) -> list[Any]:
    """Bits from a list, or from a text like "-0110". What is no bit is kept, for the decoder to name."""
    if isinstance(value, str):
        value = (
            re.split(r"\s*[,;]\s*|\s+", value.strip()) if re.search(r"[,;\s]", value.strip()) else list(value.strip())
        )
    texts = [str(x).replace("\N{MINUS SIGN}", "-") for x in checked_list(value, what)]
    if "outcome_form" not in units.stated and any(text.lstrip().startswith("+1") for text in texts):
        mend = "Give --outcomes eigenvalues, or --outcomes bits."
        raise InputError("missing_field", f"+1 may be an eigenvalue, which is the bit 0, or the bit 1. {mend}")
    return list(map(_bit, texts))


@lru_cache(maxsize=64)
def _bit(text: str) -> int | str | None:
    if text.strip().lower() == "nan":
        return None
    if DECIMAL.fullmatch(text.strip()) and float(text) in (-1, 0, 1):
        return int(float(text))
    return None if is_absent(text) else _TRUTH.get(text.strip().lower(), text[:60])


def _eigenvalue_bit(value: Any, what: str) -> int:
    if value not in (1, -1):
        raise InputError("invalid_record", f"{what} is {value!s:.60}, but an eigenvalue is +1 or -1.")
    return int(value == -1)


def _syndrome(value: Any, units: Units) -> list[Any]:
    return [
        _eigenvalue_bit(x, "A check's value") if units.eigenvalues else x for x in _bits(value, "The syndrome", units)
    ]


def _outcomes(value: Any, branch: Branch, units: Units) -> list[Any]:
    """The bits. A block that the word leaves unmeasured may also have -1 among bits, and 0 among eigenvalues."""
    bits, blank = _bits(value, "The outcomes", units), 0 if units.eigenvalues else -1
    for block, bit in enumerate(bits):
        if bit == blank and not pauli.letter_at(branch.word or 0, block):
            bits[block] = None
        elif units.eigenvalues and bit is not None:
            bits[block] = _eigenvalue_bit(bit, f"The outcome of block {block + 1}")
        elif bit == -1:
            cause = f"Block {block + 1} is measured, and its outcome is -1. An outcome is a bit"
            mend = "write 0 for the eigenvalue +1, and 1 for -1, or give --outcomes eigenvalues."
            raise InputError("invalid_record", f"{cause}: {mend}")
    return bits
