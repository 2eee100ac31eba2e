"""The keys of a user's own file. Their case is free, and an extra one is passed over unless it looks misspelt."""

import re
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from graphgkp.errors import InputError


@lru_cache(maxsize=4096)
def plain_key(key: str) -> str:
    """A key or a column's name in lower case, with its parts joined by single underscores.

    >>> plain_key(" Incoming frame "), plain_key("residuals[0][1]")
    ('incoming_frame', 'residuals_0_1')
    """
    return re.sub(r"[\s_.\-\[\]()]+", "_", key.lower()).strip("_")


def with_plain_keys(fields: Mapping[Any, Any], aliases: Mapping[str, str] | None = None) -> dict[str, Any]:
    result = {}
    for key, value in fields.items():
        plain = plain_key(str(key))
        plain = (aliases or {}).get(plain, plain)
        if plain in result:
            raise InputError("invalid_file", f"{plain!r:.60} is given twice. Keep one.")
        result[plain] = value
    return result


def unused_keys(keys: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    """A note on the keys that are not `known`, if there are any. One that is close to a known key is refused."""
    unused = [key for key in keys if key not in known]
    for key in unused[:1000]:
        if near := get_close_matches(key[:60], known, 1, cutoff=0.8):
            raise InputError("unknown_field", f"The key {key!r:.60} is unknown. Did you mean {near[0]!r}?")
    return (f"not used: {', '.join(map(repr, unused)):.200}",) if unused else ()


def require_version(version: Any, newest: int, what: str) -> None:
    """Refuse a stored format that is newer than this release reads."""
    if str(version).strip() not in {f"{known}{ending}" for known in range(1, newest + 1) for ending in ("", ".0")}:
        raise InputError(
            "unsupported_version",
            f"{what} has version {version!r:.20}, but this release reads up to version {newest}. Upgrade graphgkp.",
        )
