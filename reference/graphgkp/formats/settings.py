"""Blocks, noise and strategy from settings as they are typed: numbers, lists, names and the paths of files."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.block import BLOCK_NAMES, Block
from graphgkp.exact.noise.channel import (
    Amplification,
    Group,
    Noise,
    NoisyBlocks,
    checked_loss,
    loss_from_decibels,
    preparation_variance,
    sigma_from_decibels,
)
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Strategy, Thresholds
from graphgkp.formats.matrices import load_block, load_covariance, load_vector
from graphgkp.formats.text.files import is_file, located
from graphgkp.formats.text.numbers import DECIMAL, parse_real
from graphgkp.formats.values import NOISE_TERMS, block_from_json

T = TypeVar("T")

_MOST_DECIBELS = 300


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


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


def read_block(text: str, *, order: str | None = None) -> Block:
    """A block from its name, or from its generator's file."""
    name = text.strip().lower()
    if _is_named_block(name):
        return block_from_json("hex" if name == "hexagonal" else name)
    if is_file(text):
        return load_block(text, order=order)
    raise InputError(
        "unknown_lattice",
        f"{text!r:.200} is no file and no lattice's name. Use {', '.join(BLOCK_NAMES)}, rectangular:ASPECT or a file.",
    )


def read_blocks(texts: Sequence[str], sizes: Sequence[int], *, order: str | None = None) -> tuple[Block, ...]:
    """Every physical block of levels with `sizes` blocks. Each text is a name, a path, or a list of them."""
    names = [name for text in texts for name in ([text] if is_file(text) else map(str.strip, text.split(",")))]
    with located("--lattice"):
        blocks = {name: read_block(name, order=order) for name in dict.fromkeys(names)}
        return tuple(_spread([blocks[name] for name in names], sizes))


def _names_file(text: str) -> bool:
    return not DECIMAL.fullmatch(text) and (is_file(text) or bool(re.search(r"\.[a-zA-Z]{3,5}$", text)))


def _numbers(text: str) -> list[Real]:
    if _names_file(text):
        return load_vector(text)
    if text.strip().endswith("%"):
        raise InputError("invalid_number", f"{text!r:.60} is a percentage. Write the fraction: 0.2 for 20%.")
    return [parse_real(part) for part in re.split(r"[,;]", text.strip().removeprefix("[").removesuffix("]"))]


def _by_block(
    settings: Mapping[str, Any], sizes: Sequence[int], name: str, other: str, convert: Callable[[Real], Real]
) -> Any:
    """The value of `name`, or of its decibel form `other`: one number, or a list with one for each block."""
    if name in settings and other in settings:
        raise InputError("invalid_value", f"{_flag(name)} and {_flag(other)} set the same thing. Give one of them.")
    key = other if other in settings else name
    text = str(settings.get(key, 0))
    with located(_flag(key)):
        if re.fullmatch(r"\s*\d+,\d*[1-9]\d*\s*", text) and (sizes[-1] != 2 or text.strip().startswith("0,")):
            mend = f"For a decimal, write {text.replace(',', '.'):.60}. For a list, put ; between the values"
            raise InputError("invalid_number", f"{text!r:.60} has a comma. {mend}.")
        values = _numbers(text)
        if key == other:
            require_at_most("The size of a value in decibels", float(max(map(abs, values))), _MOST_DECIBELS)
            values = [convert(value) for value in values]
        for value in values:
            (checked_loss if name == "loss" else preparation_variance)(value)
        spread = _spread(values, sizes)
    return values[0] if len(set(values)) == 1 else spread


def read_covariance(text: str, *, order: str | None = None) -> Any:
    """A variance, or the matrix in a file."""
    return load_covariance(text, order=order) if _names_file(text) else parse_real(text)


def read_channel(settings: Mapping[str, Any], sizes: Sequence[int]) -> Noise:
    """The channel that noise options describe, for levels with `sizes` blocks (NOISE-3, NOISE-4)."""
    terms = {}
    for name in ("covariance", *NOISE_TERMS):
        if name in settings:
            with located(_flag(name)):
                terms[name] = read_covariance(settings[name], order=settings.get("order"))
    if "covariance" in terms:
        if others := sorted(set(settings) - {"covariance", "lattice", "order"}):
            raise InputError(
                "invalid_value",
                f"--covariance is all of the noise, so {_flag(others[0])} cannot be added. "
                "Give the matrix as one term, such as --gate, to add it to the others.",
            )
        return Noise(preparation=terms["covariance"])
    return Noise(
        sigma=_by_block(settings, sizes, "sigma", "squeezing_db", sigma_from_decibels),
        loss=_by_block(settings, sizes, "loss", "loss_db", loss_from_decibels),
        amplification=Amplification(settings.get("amplification", Amplification.AFTER)),
        **terms,
    )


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
            raise InputError("wrong_shape", f"{_flag(name)}: The matrix is {rows} x {rows}. Give {choices}.")
    if not any(fitting[rows] == "each innermost module" for rows in given.values()):
        return channel.on(blocks, len(blocks))
    if list(blocks) != _spread(module, sizes):
        raise InputError("wrong_shape", "One module's covariance needs the same lattices in every module.")
    one = read_channel(settings, sizes[-1:]).on(module, len(module))
    starts = range(0, len(blocks), len(module))
    groups = (
        Group(tuple(start + i for i in group.members), group.covariance) for start in starts for group in one.groups
    )
    return NoisyBlocks(tuple(blocks), tuple(groups))


def read_strategy(settings: Mapping[str, Any]) -> Strategy:
    """The strategy that its options describe."""
    thresholds: dict[str, Any] = {}
    checked = Thresholds()
    for name in ("local", "frame", "module", "basis"):
        if (text := settings.get(f"gamma_{name}")) is not None:
            with located(f"--gamma-{name}"):
                thresholds |= {"by_basis": _numbers(text)} if name == "basis" else {name: parse_real(text)}
                checked = Thresholds(**thresholds)
    word = settings.get("word")
    return Strategy(
        word=None if word is None else word.strip().upper(),
        thresholds=checked,
        **{
            key: settings[key]
            for key in ("task", "rule", "policy", "interface", "rejected", "children")
            if key in settings
        },
    )
