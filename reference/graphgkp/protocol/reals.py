"""Real numbers in answers, held as decimals so that neither 30 digits nor 1e-1649 is lost."""

import decimal
from decimal import Decimal
from typing import Any

CONTEXT = decimal.Context(prec=60, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_LONGEST = 10_000


def read_real(value: Any) -> Decimal | None:
    """A JSON number or decimal string, infinities included; None for anything else, NaN included (PROTOCOL-4).

    >>> read_real("2.5e-1649"), read_real(0.15), read_real("nan"), read_real(True)
    (Decimal('2.5E-1649'), Decimal('0.15'), None, None)
    """
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | str):
        return None
    if isinstance(value, str) and len(value) > _LONGEST:
        return None
    number = CONTEXT.create_decimal(value if isinstance(value, int | Decimal) else str(value).strip())
    return None if number.is_nan() else number
