"""The noise that a record states, under the field's usual names. It is used or refused, never dropped (RECORD-5)."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.noise.channel import Noise, loss_from_decibels, sigma_from_decibels
from graphgkp.exact.numbers.scalars import Real
from graphgkp.formats.records.units import Units
from graphgkp.formats.settings import read_channel
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import plain_key, with_plain_keys
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import channel_from_json, covariance_from_json

_MOST_DECIBELS = 300

_LOSS = "(?:photon|optical|channel|total|p)?loss(?:rate|prob|probability|fraction)?"
_ETA = "eta|η|transmission|transmissivity|transmittance|transmittivity"
_SQUEEZING = "(?:gkp)?(?:squeezing|squeeze|sqz|sq|s|delta|δ)(?:gkp|level)?"
_SPELLINGS = {
    "sigma": "(?:gkp)?(?:sigma|\N{GREEK SMALL LETTER SIGMA})(?:gkp)?",
    "squeezing_db": f"{_SQUEEZING}(?:in)?db|db{_SQUEEZING}",
    "loss": _LOSS,
    "loss_db": f"(?:{_LOSS}|attenuation)(?:in)?db|dbloss",
    "eta": _ETA,
    "eta_db": f"(?:{_ETA})(?:in)?db",
}
"""Each quantity's names, written with no mark between their words."""
_MEANINGS: dict[str, tuple[str, Callable[[Real], Real]]] = {
    "sigma": ("sigma", lambda sigma: sigma),
    "squeezing_db": ("sigma", sigma_from_decibels),
    "loss": ("loss", lambda loss: loss),
    "loss_db": ("loss", loss_from_decibels),
    "eta": ("loss", lambda eta: 1 - eta),
    "eta_db": ("loss", lambda decibels: loss_from_decibels(-decibels)),
}
"""What each quantity sets, and how."""
_ABOUT_NOISE = re.compile(
    r"loss|sigma|squeez|sqz|transmi[st]|attenuat|efficien|varianc|noise|thermal|dephas|amplif|[ηδκε\u03c3\u03b3]|db$"
    r"|(?<![a-z])(?:eta|delta|db|var|cov|std|stddev|nbar|n_th|kappa|epsilon|gain|gamma$)(?![a-z])"
)

NOISE_KEYS = ("covariance", "noise", *_MEANINGS)
OPTIONS_OF = {"sigma": ("sigma", "squeezing_db"), "loss": ("loss", "loss_db")}


def noise_key(key: str) -> str:
    """The usual name of a quantity, with any block's number after it. Any other key is left as it is.

    >>> noise_key("transmissivity2"), noise_key("squeezingdb"), noise_key("theta")
    ('eta_2', 'squeezing_db', 'theta')
    """
    stem = key.rstrip("0123456789")
    for name, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, stem.replace("_", "")) and not re.search(r"[0-9]_", key):
            return f"{name}_{key[len(stem) :]}".rstrip("_")
    return key


def quantity_of(key: str) -> str:
    return _MEANINGS[key][0] if key in _MEANINGS else key


def gives_all_noise(typed: Mapping[str, Any]) -> bool:
    return "covariance" in typed or all(typed.keys() & options for options in OPTIONS_OF.values())


def require_no_noise(key: str, value: Any, typed: Mapping[str, Any]) -> None:
    """Refuse an unknown field that may state the noise, also within an object, unless options give all the noise."""
    if gives_all_noise(typed):
        return
    if _ABOUT_NOISE.search(key):
        raise InputError(
            "unknown_field",
            f"{key!r:.60} may state the noise, but its meaning or its unit is unclear. Name it sigma, squeezing_db, "
            "loss, loss_db or eta, or give both --sigma and --loss to replace it.",
        )
    for name, inner in value.items() if isinstance(value, dict) else ():
        require_no_noise(f"{key}.{plain_key(name)}", inner, typed)


def _stated(fields: Mapping[str, Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """The fields with each quantity as a sigma or a loss, less those that an option replaces."""
    terms: dict[str, Any] = {}
    for key, value in fields.items():
        name = quantity_of(key)
        if typed.keys() & OPTIONS_OF.get(name, [name]):
            continue
        if name in terms:
            raise InputError("invalid_value", f"The {name} is stated twice, once as {key}. Keep one, or give --{name}.")
        with located(key):
            terms[name] = _converted(key, value) if key in _MEANINGS else value
    return terms


def _converted(key: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_converted(key, entry) for entry in value]
    number = parse_real(value)
    if key.endswith("_db"):
        require_at_most("The size of a value in decibels", float(abs(number)), _MOST_DECIBELS)
    if key == "squeezing_db" and number < 0:
        doubt = "may be squeezing with the other sign, or noise above the vacuum's"
        raise InputError("invalid_noise", f"{value} dB {doubt}. Write it as a positive level, or give --sigma.")
    return _MEANINGS[key][1](number)


def channel_of(own: Mapping[str, Any], typed: Mapping[str, Any], count: int, units: Units) -> Noise:
    """The noise of `count` blocks, from a record's `NOISE_KEYS` and the options that replace them."""
    fields = {key: own[key] for key in _MEANINGS if key in own}
    if ("covariance" in own) + ("noise" in own) + bool(fields) > 1 and "covariance" not in typed:
        raise InputError("invalid_value", 'Give the noise in one way: "covariance", "noise", or "sigma" and "loss".')
    options = [name for name in typed if name not in ("lattice", "order")]
    if not options and not own.keys() & set(NOISE_KEYS):
        raise InputError("missing_field", 'No noise is given. Add the field "covariance", or give --sigma and --loss.')
    if "covariance" in typed:
        return units.channel(read_channel(typed, [count]))
    if "covariance" in own and not options:
        return units.channel(Noise(preparation=covariance_from_json(own["covariance"])))
    if "covariance" in own and not typed.keys() & {*OPTIONS_OF["sigma"], *OPTIONS_OF["loss"]}:
        mend = "Replace it with --covariance, or with --sigma and the other terms."
        raise InputError("invalid_value", f"--{options[0]} cannot add to a covariance, which is all the noise. {mend}")
    if isinstance(given := own.get("noise", fields), Noise):
        return units.channel(given)
    if not isinstance(given, Mapping):
        raise InputError("invalid_value", f'"noise" is an object with sigma, loss and more, not {given!r:.60}.')
    terms = _stated(with_plain_keys(given, {key: noise_key(key) for key in map(plain_key, given)}), typed)
    asked = {quantity_of(option) for option in options}
    channel, named = channel_from_json(terms), {*terms, *asked}
    if not named & {"sigma", "preparation"} and ("loss" in named or "noise" not in own):
        mend = 'Add the field "sigma" or "squeezing_db", or give --sigma. For ideal states it is 0.'
        raise InputError("missing_field", f"No sigma is given for the states' own width. {mend}")
    replaced = read_channel(typed, [count])
    return units.channel(replace(channel, **{name: getattr(replaced, name) for name in asked}))
