"""A file of records, each checked against its branch and noise before any is decoded."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, Characters, branch_of_pair, complete_branch, require_branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.decoding.decoder import Record, record_characters, record_evidence
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Rejected, Rule, Task, Thresholds
from graphgkp.formats.graphs import LoadedGraph, load_graph
from graphgkp.formats.records.fields import DATA_KEYS, holds_data, read_record, usual_keys, word_text
from graphgkp.formats.records.noise import (
    NOISE_KEYS,
    OPTIONS_OF,
    channel_of,
    gives_all_noise,
    quantity_of,
    require_no_noise,
)
from graphgkp.formats.records.units import UNIT_KEYS, Units, require_in_cell
from graphgkp.formats.settings import read_blocks
from graphgkp.formats.tables import Chunk, Row, read_table
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import require_decoded
from graphgkp.formats.text.files import Source, located, source_name
from graphgkp.formats.text.keys import require_version, unused_keys, with_plain_keys
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import NOISE_TERMS, blocks_from_json, checked_list, checked_object, graph_from_json

RECORDS_VERSION = 1
SHARED_RANKS = {"covariance": 2, "pair": 1}
"""The arrays that hold for every record, by their number of axes."""

_MOST_NOTES, _MOST_SETUPS, _WATCHED_ROWS = 50, 4096, 2000

_CHOICES = ("task", "word", "pair", "rule", "rejected", "gamma_local", "gamma_frame", *UNIT_KEYS)
_DEFAULTED = {"sigma", "loss", "lattice", *_CHOICES} - {"word", "pair", "hbar"}
SETTINGS = ("graph", "lattice", "thresholds", *NOISE_KEYS, *_CHOICES)
_KNOWN = (*DATA_KEYS, *SETTINGS, "id", "op", "version", "format", "expected", "comment", "stage", "origin", "flags")
_FLATTENED = re.compile(r"input_|graph_(?:edges|input)|lattice_|noise_(?:sigma|loss)|thresholds_")
_ONLY_SERVED = ("checks", "sector_priors")


@dataclass(frozen=True, eq=False)
class Setup:
    """How a record is decoded. Records with the same settings share one."""

    branch: Branch
    noisy: NoisyBlocks
    rule: Rule
    thresholds: Thresholds
    rejected: Rejected
    units: Units


@dataclass(frozen=True, eq=False)
class Entry:
    place: str
    id: str | int
    """The record's own, or else its number from 1."""
    setup: Setup
    record: Record
    characters: Characters

    @property
    def float_residuals(self) -> list[float]:
        """Side by side, with NaN for a block whose record was not kept."""
        both = zip(self.record.residuals, self.setup.noisy.blocks, strict=True)
        return [float(x) for own, block in both for x in own or [math.nan] * block.size]


def _plain(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Reader:
    """Reads one file's rows, and keeps what there is to say of them. A record has the fields of the `decode` op.

    The arguments were typed beside the file, and replace the records' own: the options of `noise` by name, and as
    `choices` any of task, word, pair, rule, rejected, gamma_local, gamma_frame, units, hbar and outcome_form.
    """

    def __init__(
        self, graph: LoadedGraph | None = None, noise: Mapping[str, Any] = {}, choices: Mapping[str, Any] = {}
    ) -> None:
        self._graph, self._typed, self._choices = graph, noise, choices
        self.notes: dict[str, None] = {}
        """What was passed over, replaced or assumed."""
        self._shared: dict[str, Any] | None = None
        """What the file gives for all its rows, under the usual names."""
        self._checked_keys, self._filled = set[tuple[str, ...]](), set[str]()
        self._setups, self._noise = dict[str, Setup](), dict[str, NoisyBlocks]()
        self._blank: dict[str, str] = {}
        """Where each setting that has a default was first left blank."""

    def note(self, notes: Iterable[str]) -> None:
        if len(self.notes) < _MOST_NOTES:
            self.notes |= dict.fromkeys(notes)

    def notes_on(self, source: Source) -> list[str]:
        return [f"{source_name(source)}: {note}." for note in self.notes]

    def read(self, source: Source) -> list[Entry]:
        """Every record of a JSON, JSON lines, CSV or `.npz` file. Call it inside `located`."""
        self.note((table := read_table(source, SHARED_RANKS)).notes)
        entries = self.entries(table, 1)
        self.finish()
        return entries

    def entries(self, chunk: Chunk, first: int) -> list[Entry]:
        return [self.entry(row, chunk.shared, number) for number, row in enumerate(chunk.rows(), first)]

    def _unwrapped(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The fields under their usual names, also those of a request or vector that holds them under "input"."""
        fields = _of_request(given) if isinstance(given.get("input"), dict) else given
        if _plain(fields.get("op") or "decode") not in ("decode", "decide"):
            raise InputError(
                "invalid_record", f"The op is {fields['op']!r:.60}, not decode. Send it to graphgkp serve."
            )
        keys = usual_keys(tuple(fields))
        fields = dict(zip(keys, fields.values(), strict=True))
        if keys not in self._checked_keys:
            self._check_keys({re.sub(r"(?:_[0-9]+)+$", "", key): value for key, value in fields.items()})
            self._checked_keys.add(keys)
        return fields

    def _check_keys(self, fields: Mapping[str, Any]) -> None:
        """An unknown field may label a row. One that may change the result is refused."""
        for key in (unknown := [key for key in fields if key not in _KNOWN]):
            if _FLATTENED.match(key):
                mend = "Decode the JSON form of this file, or give the setting as an option."
                raise InputError("unknown_field", f"{key!r:.60} spells out part of an object. {mend}")
            if key in (*_ONLY_SERVED, *NOISE_TERMS, "amplification", "order", "input"):
                mend = "Send the record to graphgkp serve" if key in _ONLY_SERVED else "Give it as an option"
                raise InputError("unknown_field", f"The field {key!r} cannot be used here. {mend}.")
            if re.search("eras|lost", key):
                raise InputError(
                    "unknown_field", f'{key!r:.60} cannot be used. List the blocks that are lost as "lost".'
                )
            require_no_noise(key, fields[key], self._typed)
        easily_misspelt = [key for key in _KNOWN if key not in NOISE_KEYS or not gives_all_noise(self._typed)]
        self.note(unused_keys(unknown, [key for key in easily_misspelt if key != "eta"]))

    def entry(self, row: Row, shared: Mapping[str, Any], number: int) -> Entry:
        if self._shared is None:
            require_version(shared.get("version", 1), RECORDS_VERSION, "The file of records")
            self._shared = self._unwrapped(shared)
        with located(row.place):
            entry = self._entry(Row(row.place, self._unwrapped(row.fields)), self._shared, number)
            watch_units(entry.setup, [entry.float_residuals], number)
        return entry

    def _entry(self, row: Row, shared: Mapping[str, Any], number: int) -> Entry:
        if (version := row.get("version")) is not None:
            require_version(version, RECORDS_VERSION, "The record")
        settings = _settings_of(Row("", shared)) | _settings_of(row)
        self._filled.update(given := set(map(quantity_of, settings)))
        otherwise = ("sigma", "loss") if given & {"covariance", "noise"} else ()
        present = set(map(quantity_of, _settings_among(tuple(row.fields))))
        for key in (present & _DEFAULTED).difference(given, otherwise):
            self._blank.setdefault(key, row.place)
        if (key := repr(settings)) not in self._setups:
            if len(self._setups) >= _MOST_SETUPS:
                self._setups, self._noise = {}, {}
            self._setups[key] = self._setup(settings)
        setup = self._setups[key]
        record = read_record(row, shared, setup.branch, setup.noisy, setup.units, self._typed.get("order"))
        if None in record.residuals or record.lost:
            record_evidence(setup.branch, setup.noisy, record, setup.thresholds, setup.rejected)
        name = row.get("id", number)
        label = name if type(name) is int else require_decoded(str(name))
        require_at_most("The length of the id", len(str(label)), file_limits.ID_CHARACTERS)
        return Entry(row.place, label, setup, record, record_characters(setup.branch, record))

    def finish(self) -> None:
        """Call it after the last row. A blank among filled cells is a missing value, and no wish for the default."""
        for key, place in self._blank.items():
            typed = {*self._choices, *self._typed}
            if key in self._filled and typed.isdisjoint(OPTIONS_OF.get(key, [key])):
                with located(place):
                    raise InputError("missing_field", f"The {key} is blank here, but given elsewhere. Fill it in.")

    def _replacing(self, own: Mapping[str, Any], key: str, option: str) -> None:
        if key in own:
            self.notes[f"{option} replaces the records' own {key}"] = None

    def _setup(self, own: dict[str, Any]) -> Setup:
        thresholds = checked_object(own.get("thresholds", {}), "The thresholds", [], ["local", "frame"])
        own = {f"gamma_{name}": value for name, value in thresholds.items()} | own
        for key in self._choices:
            self._replacing(own, key, "--outcomes" if key == "outcome_form" else f"--{key.replace('_', '-')}")
        chosen = {**own, **self._choices}
        if self._choices.get("units") == "displacement" and "hbar" not in self._choices:
            chosen.pop("hbar", None)
        code, units = self._code(own), Units.of(chosen)
        if (key := repr([code.blocks, units.hbar, *map(own.get, ("lattice", *NOISE_KEYS))])) not in self._noise:
            self._noise[key] = self._noisy(own, code.blocks, units)
        return Setup(
            _branch(code, chosen),
            self._noise[key],
            Rule(_plain(chosen.get("rule", Rule.EXACT))),
            Thresholds(**{name: parse_real(chosen.get(f"gamma_{name}", 0)) for name in ("local", "frame")}),
            Rejected(_plain(chosen.get("rejected", Rejected.RETAINED))),
            units,
        )

    def _code(self, own: Mapping[str, Any]) -> StabilizerCode:
        if self._graph:
            self._replacing(own, "graph", "GRAPH")
            return graph_code(self._graph.graph)
        if "graph" not in own:
            raise InputError("missing_field", 'No graph is given. Add the field "graph", or run: decode GRAPH RECORDS.')
        if not isinstance(graph := own["graph"], str | list | dict | os.PathLike):
            return graph_code(graph if isinstance(graph, LoadedGraph) else load_graph(graph))
        if isinstance(graph, str) and re.fullmatch(r"\s*[+-]?[IXYZ_]+(?:[,; ]+[+-]?[IXYZ_]+)*\s*", graph):
            graph = re.split(r"[,; ]+", graph.strip())
        if isinstance(graph, str) and re.fullmatch(r"\s*\d+-\d+(?:[,; ]+\d+-\d+)+\s*", graph):
            return graph_code(load_graph(graph).graph)
        return graph_code(graph_from_json(with_plain_keys(graph) if isinstance(graph, dict) else _plain(graph)))

    def _noisy(self, own: Mapping[str, Any], count: int, units: Units) -> NoisyBlocks:
        typed = self._typed
        if "lattice" in typed:
            self._replacing(own, "lattice", "--lattice")
            blocks = read_blocks(typed["lattice"], [count], order=typed.get("order"))
        else:
            blocks = blocks_from_json(_plain(own.get("lattice", "square")), count)
        for key in (key for key in NOISE_KEYS if key in own):
            setting = OPTIONS_OF.get(quantity_of(key), ("sigma", "squeezing_db", "loss", "loss_db"))
            for option in typed.keys() & {"covariance", *setting}:
                self._replacing(own, key, f"--{option.replace('_', '-')}")
        return channel_of(own, typed, count, units).on(blocks, count)


def _of_request(request: Mapping[str, Any]) -> dict[str, Any]:
    """A request keeps the meaning that the protocol gives it: displacement coordinates, and sigma 0 unless stated."""
    own = with_plain_keys(request["input"])
    fields = {key: value for key, value in request.items() if key != "input"} | own
    if isinstance(fields.get("noise"), dict) and fields["noise"].keys() <= {"loss", "amplification", *NOISE_TERMS}:
        fields["noise"] = {"sigma": 0} | fields["noise"]
    return {"units": "displacement"} | fields


@lru_cache(maxsize=256)
def _settings_among(keys: tuple[str, ...]) -> list[str]:
    """The settings that these keys give, whole or like loss_1, loss_2."""
    stems = {key.rstrip("0123456789_") for key in keys}
    return [name for name in SETTINGS if name in stems]


def _settings_of(row: Row) -> dict[str, Any]:
    return {name: value for name in _settings_among(tuple(row.fields)) if holds_data(value := row.get(name))}


def watch_units(setup: Setup, residuals: Any, first: int) -> None:
    """Look at the residuals of a file's first records, from the number `first` on, if no units are stated."""
    if "units" not in setup.units.stated and first <= _WATCHED_ROWS:
        require_in_cell(setup.noisy.blocks, np.asarray(residuals)[: _WATCHED_ROWS + 1 - first])


def _branch(code: StabilizerCode, chosen: Mapping[str, Any]) -> Branch:
    usual = Task.TRANSPORT if "pair" in chosen else Task.X if code.qubits == 1 else Task.MEMORY
    name = _plain(chosen.get("task", usual))
    task = Task(name.upper() if isinstance(name, str) and set(name) <= set("ixyz,") else name)
    if "pair" in chosen and (task.measures or task.sees_every_check or "word" not in chosen):
        raise InputError("invalid_pair", "A pair is used only in the transport task, with a word.")
    if "word" not in chosen:
        return complete_branch(code, task)
    word = pauli.label_of(word_text(chosen["word"]), code.blocks)
    if "pair" not in chosen:
        return require_branch(code, task, word)
    pair = re.split(r"[,;\s]+", chosen["pair"].strip()) if isinstance(chosen["pair"], str) else chosen["pair"]
    return branch_of_pair(
        code, word, [pauli.label_of(word_text(x), code.blocks) for x in checked_list(pair, "The pair")]
    )
