"""The units of a record's numbers and the form of its outcomes, as a laboratory gives them (RECORD-1, RECORD-2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, product
from typing import Any, Self

import numpy as np
import sympy

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.readout import reading_gain
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.numbers.scalars import Real
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import NOISE_TERMS

UNIT_KEYS = ("units", "hbar", "outcome_form")

_MARGIN = 1.02
"""A residual on the edge of the cell may have been rounded."""
_LARGEST_BLOCK = 6


def _one_of(settings: Mapping[str, Any], key: str, *values: str) -> str:
    if (value := str(settings.get(key, values[0])).strip().lower()) not in values:
        raise InputError("invalid_value", f"The {key} is {value!r:.60}. Use {' or '.join(values)}.")
    return value


@dataclass(frozen=True)
class Units:
    hbar: Real | None = None
    """None for displacement coordinates."""
    eigenvalues: bool = False
    stated: frozenset[str] = frozenset()
    """Those of the `UNIT_KEYS` that the user gave."""

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        eigenvalues = _one_of(settings, "outcome_form", "bits", "eigenvalues") == "eigenvalues"
        stated = frozenset(settings.keys() & UNIT_KEYS)
        if _one_of(settings, "units", "displacement", "physical") == "displacement":
            if "hbar" in settings:
                raise InputError(
                    "invalid_value", "hbar belongs to physical units. Add --units physical, or leave it out."
                )
            return cls(None, eigenvalues, stated)
        if "hbar" not in settings:
            mend = "Give --hbar: the vacuum's variance is hbar / 2, and libraries use 0.5, 1 or 2"
            raise InputError("missing_field", f"Physical units need hbar. {mend}.")
        if not (hbar := parse_real(settings["hbar"])) > 0:
            raise InputError("invalid_value", f"hbar must be positive, not {settings['hbar']!s:.60}.")
        return cls(hbar, eigenvalues, stated)

    @property
    def length(self) -> Real:
        """A displacement of 1, in these units."""
        return sympy.S.One if self.hbar is None else sympy.sqrt(2 * sympy.pi * self.hbar)

    def variance(self, given: Any) -> Any:
        """A variance or a covariance matrix in displacement coordinates."""
        return given if self.hbar is None or (not hasattr(given, "rows") and given == 0) else given / self.length**2

    def channel(self, given: Noise) -> Noise:
        """The channel with its added terms converted. The width and the loss have no units to choose."""
        return replace(given, **{term: self.variance(getattr(given, term)) for term in NOISE_TERMS})

    def peak_spacings(self, branch: Branch, blocks: Sequence[Block]) -> list[Real]:
        """For each block, the distance between the peaks of its reading. A reading of ours has the spacing 1."""
        letters = (pauli.letter_at(branch.word or 0, index) for index in range(len(blocks)))
        return [
            self.length / sympy.sqrt(reading_gain(block, letter)) if letter and self.hbar is not None else sympy.S.One
            for block, letter in zip(blocks, letters, strict=True)
        ]


@lru_cache(maxsize=64)
def _cell(block: Block) -> tuple[Array, Array]:
    """The faces of the central cell, as a parallelepiped and as a Voronoi cell. A point x is inside if faces x <= 1."""
    dual = np.array(block.lattice.dual_generator, dtype=float)
    near = np.array([steps for steps in product((-1, 0, 1), repeat=block.size) if any(steps)]) @ dual
    sides = 2 * np.linalg.inv(dual).T
    return np.vstack([sides, -sides]), 2 * near / (near**2).sum(axis=1, keepdims=True)


def require_in_cell(blocks: Sequence[Block], residuals: Array) -> None:
    """Refuse residuals of unstated units that may be physical. They are [records, quadratures], NaN if not kept."""
    for number, (block, stop) in enumerate(zip(blocks, accumulate(x.size for x in blocks), strict=True), 1):
        own = residuals[:, stop - block.size : stop]
        if (
            block.size <= _LARGEST_BLOCK
            and (np.minimum(*((own @ x.T).max(axis=1) for x in _cell(block))) > _MARGIN).any()
        ):
            raise InputError(
                "missing_field",
                f"The residual of block {number} lies outside the cell, as a physical value would. If it is one, give "
                "--units physical --hbar H. If it is a displacement that is not centred, give --units displacement.",
            )
