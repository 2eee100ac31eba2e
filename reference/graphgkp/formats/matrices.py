"""Lattices, covariances and lists of numbers from files."""

from typing import Any

from graphgkp.exact.block import Block
from graphgkp.exact.scalars import Real
from graphgkp.formats import file_limits
from graphgkp.formats.numbers import parse_reals
from graphgkp.formats.text import Source, located, read_text, source_name
from graphgkp.formats.values import block_from_json, covariance_from_json, load_json


def load_block(source: Source, *, order: str | None = None) -> Block:
    with located(source_name(source)):
        return block_from_json(load_json(read_text(source, file_limits.MATRIX_BYTES)))


def load_covariance(source: Source, *, order: str | None = None) -> Any:
    with located(source_name(source)):
        return covariance_from_json(load_json(read_text(source, file_limits.MATRIX_BYTES)))


def load_vector(source: Source) -> list[Real]:
    with located(source_name(source)):
        return list(parse_reals(load_json(read_text(source, file_limits.MATRIX_BYTES))))
