"""The errors that bad input raises. The command line turns each into exit status 2."""


class InputError(ValueError):
    """Input that cannot be used. `code` is stable; the message gives the cause and the mend."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def require_at_most(what: str, value: float, limit: float, mend: str = "") -> None:
    """Refuse a size past its limit, with the code `too_large`."""
    if value > limit:
        shown = f"{value:.3g}" if isinstance(value, float) or 1e20 < value < 1e300 else f"{value:,}"
        raise InputError("too_large", f"{what} is {shown}, and the limit is {limit:,.0f}. {mend}".strip())
