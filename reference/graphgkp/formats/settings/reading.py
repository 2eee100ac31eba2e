"""Blocks, noise and thresholds from settings as they are given: numbers, lists, names, arrays and paths."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.block import BLOCK_NAMES, Block
from graphgkp.exact.noise.channel import (
    Noise,
    NoisyBlocks,
    checked_loss,
    loss_from_decibels,
    noisy_blocks,
    preparation_variance,
    sigma_from_decibels,
)
from graphgkp.exact.noise.displacement import Displacement
from graphgkp.exact.numbers.scalars import Real, is_sequence, matrix
from graphgkp.exact.strategy import Thresholds
from graphgkp.formats.matrices import load_block, load_covariance, load_vector
from graphgkp.formats.settings.table import GROUPS, NOISE_TERMS, SETTINGS
from graphgkp.formats.text.files import is_file, located
from graphgkp.formats.text.numbers import DECIMAL, parse_real
from graphgkp.formats.values import block_from_json

T = TypeVar("T")

_MOST_DECIBELS = 300
_IN_DECIBELS = {"squeezing_db": ("sigma", sigma_from_decibels), "loss_db": ("loss", loss_from_decibels)}
_CHECKS: dict[str, Callable[[Real], Real]] = {"sigma": preparation_variance, "loss": checked_loss}


def _spread(values: Sequence[T], sizes: Sequence[int], hint: str = "") -> list[T]:
    """A value for each physical block, from one for all, one for each block of an innermost module, or all."""
    count = math.prod(sizes)
    if len(values) not in (1, sizes[-1], count):
        modules = f", one for each of an innermost module's {sizes[-1]} blocks" if len(sizes) > 1 else ""
        raise InputError(
            "wrong_shape", f"There are {len(values)} values for {count} blocks. Give one{modules} or {count}.{hint}"
        )
    return list(values) * (count // len(values))


def _is_named_block(text: str) -> bool:
    return text in (*BLOCK_NAMES, "hexagonal") or text.startswith("rectangular:")


def read_block(text: str | Block, *, order: str | None = None) -> Block:
    """A block from its name, or from its generator's file."""
    if isinstance(text, Block):
        return text
    name = text.strip().lower()
    if _is_named_block(name):
        return block_from_json("hex" if name == "hexagonal" else name)
    if is_file(text):
        return load_block(text, order=order)
    raise InputError(
        "unknown_lattice",
        f"{text!r:.200} is no file and no lattice's name. Use {', '.join(BLOCK_NAMES)}, rectangular:ASPECT or a file.",
    )


def lattice_names(given: Any) -> list[Any]:
    """The names, paths or blocks that one entry of --lattice lists."""
    if isinstance(given, str) and not is_file(given):
        return [name.strip() for name in re.split("[,;]", given)]
    return [given if isinstance(given, str | Block) else block_from_json(matrix(given, "The generator").tolist())]


def read_blocks(texts: Sequence[Any], sizes: Sequence[int], *, order: str | None = None) -> tuple[Block, ...]:
    """Every physical block of levels with `sizes` blocks. Each text is a name, a path, or a list of them."""
    with located("--lattice"):
        names = [name for text in texts for name in lattice_names(text)]
        blocks = {name: read_block(name, order=order) for name in dict.fromkeys(names)}
        return tuple(_spread([blocks[name] for name in names], sizes))


def _names_file(text: str) -> bool:
    return not DECIMAL.fullmatch(text) and (is_file(text) or bool(re.search(r"\.[a-zA-Z]{3,5}$", text)))


def read_numbers(given: Any) -> list[Real]:
    """The numbers of a list, of a text like 0.1,0.2 or of a file."""
    if not isinstance(given, str):
        return [parse_real(entry) for entry in (given if is_sequence(given) else [given])]
    if _names_file(given):
        return load_vector(given)
    if given.strip().endswith("%"):
        raise InputError("invalid_number", f"{given!r:.60} is a percentage. Write the fraction: 0.2 for 20%.")
    return [parse_real(part) for part in re.split(r"[,;]", given.strip().removeprefix("[").removesuffix("]"))]


def _by_block(name: str, given: Any, sizes: Sequence[int]) -> tuple[str, Any]:
    """The field of `Noise` that a setting gives, and its value: one number, or a list with one for each block."""
    text = given if isinstance(given, str) else ""
    if re.fullmatch(r"\s*\d+,\d*[1-9]\d*\s*", text) and (sizes[-1] != 2 or text.strip().startswith("0,")):
        mend = f"For a decimal, write {text.replace(',', '.'):.60}. For a list, put ; between the values"
        raise InputError("invalid_number", f"{text!r:.60} has a comma. {mend}.")
    values = read_numbers(given)
    if name in _IN_DECIBELS:
        require_at_most("The size of a value in decibels", float(max(map(abs, values), default=0)), _MOST_DECIBELS)
        name, convert = _IN_DECIBELS[name]
        values = [convert(value) for value in values]
    for value in values if name in _CHECKS else ():
        _CHECKS[name](value)
    spread = _spread(values, sizes)
    return name, values[0] if len(set(values)) == 1 else spread


def read_covariance(given: Any, *, order: str | None = None) -> Any:
    """A variance, a matrix, or the matrix in a file."""
    if is_sequence(given):
        return matrix(given, "The covariance")
    return load_covariance(given, order=order) if isinstance(given, str) and _names_file(given) else parse_real(given)


def _require_one_way(settings: Mapping[str, Any]) -> None:
    for row in (row for row in GROUPS["noise"] if row.name in settings):
        for other in (SETTINGS[name] for name in row.replaced_by if name in settings):
            if other.kind == "each":
                raise InputError("invalid_value", f"{row.flag} and {other.flag} set the same thing. Give one of them.")
            mend = "Give the matrix as one term, such as --gate, to add it to the others."
            raise InputError(
                "invalid_value", f"{other.flag} is all of the noise, so {row.flag} cannot be added. {mend}"
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class _OwnLaw(Noise):
    """A user's law of displacements, in place of every Gaussian term."""

    law: Displacement

    def on(self, lattice: str | Block | Sequence[str | Block], count: int) -> NoisyBlocks:
        return noisy_blocks(lattice, self.law, count).with_erasure(self.erasure)


def read_channel(settings: Mapping[str, Any], sizes: Sequence[int]) -> Noise:
    """The channel of these settings alone, with no default, for levels with `sizes` blocks (NOISE-3, NOISE-4)."""
    _require_one_way(settings)
    fields: dict[str, Any] = {}
    for row in (row for row in GROUPS["noise"] if row.name in settings):
        name, value = row.name, settings[row.name]
        with located(row.flag):
            if row.kind == "each":
                name, value = _by_block(name, value, sizes)
            elif row.kind == "covariance":
                value = read_covariance(value, order=settings.get("order"))
        fields["preparation" if name == "covariance" else name] = value
    own = fields.pop("noise", None)
    if own is None:
        return Noise(sigma=fields.pop("sigma", 0), **fields)
    if not isinstance(own, Displacement | Noise):
        raise InputError(
            "invalid_value", f"The noise {own!r:.60} is no `graphgkp.Displacement` and no `graphgkp.Noise`."
        )
    channel = own if isinstance(own, Noise) else _OwnLaw(sigma=0, law=own)
    return replace(channel, **{name: value for name, value in fields.items() if value != 0})


def read_noisy_blocks(settings: Mapping[str, Any], sizes: Sequence[int], blocks: Sequence[Block]) -> NoisyBlocks:
    """The blocks under `read_channel`. A joint matrix covers them all, or each innermost module alike."""
    channel, module = read_channel(settings, sizes), blocks[: sizes[-1]]
    whole, own = (sum(block.size for block in part) for part in (blocks, module))
    fitting = dict.fromkeys([whole], "all blocks") | dict.fromkeys({own} - {whole}, "each innermost module")
    if len({block.size for block in blocks}) == 1:
        fitting[blocks[0].size] = "each block"
    given = {term: rows for term in NOISE_TERMS if (rows := getattr(getattr(channel, term), "rows", 0))}
    for term, rows in given.items():
        if rows not in fitting:
            choices = ", or ".join(f"{size} x {size} for {part}" for size, part in sorted(fitting.items()))
            name = "covariance" if "covariance" in settings else term
            raise InputError("wrong_shape", f"--{name}: The matrix is {rows} x {rows}. Give {choices}.")
    if not any(fitting[rows] == "each innermost module" for rows in given.values()):
        return channel.on(blocks, len(blocks))
    if list(blocks) != _spread(module, sizes):
        raise InputError("wrong_shape", "One module's covariance needs the same lattices in every module.")
    return read_channel(settings, sizes[-1:]).on(module, len(module)).repeated(len(blocks) // len(module))


def read_thresholds(settings: Mapping[str, Any]) -> Thresholds:
    checked = Thresholds()
    for name in ("local", "frame", "module", "basis"):
        if (given := settings.get(f"gamma_{name}")) is not None:
            with located(f"--gamma-{name}"):
                own: dict[str, Any] = (
                    {"by_basis": read_numbers(given)} if name == "basis" else {name: parse_real(given)}
                )
                checked = replace(checked, **own)
    return checked
