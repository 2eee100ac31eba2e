"""A set of vectors as a folder of files, written whole or not at all (VERIFY-13, VERIFY-21)."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np

from graphgkp.decoders import wiring_of
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.formats.text.outputs import OutputFolder
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import signed_words
from graphgkp.vectors.cases import Case, committed_folder, vector_text
from graphgkp.vectors.schemas import FORMAT_VERSION, schema_text
from graphgkp.vectors.tables import archive, csv_table, npz_table

_ENDINGS = {"json": (".json", ".schema.json"), "csv": (".csv",), "npz": (".npz",)}
_SETTING = {"json": "setting.json", "npz": "setting.npz"}
_OF_ONE_RECORD = ("residuals", "outcomes", "syndrome", "lost")
_STARTS = (
    r'\{\s*"format": "graphgkp-setting"',
    r'\{\s*"\$schema": "[^"]*",\s*"title": "graphgkp vectors ',
    "version,id,",
    r"PK(?s:.){28}version\.npy",
)
"""How the files begin that are no vector file themselves."""


def setting_of(fields: Json) -> Json:
    """What all the `decode` cases of a set share, with the checks and observables as words and as matrices."""
    branch = Request(fields).branch
    wiring, blocks = wiring_of(branch), branch.code.blocks
    return {
        "request": {name: value for name, value in fields.items() if name not in _OF_ONE_RECORD},
        "checks": signed_words(wiring.checks, blocks),
        "observables": signed_words(branch.observables, blocks),
        "flip_blocks": [flip.block for flip in wiring.flips],
        "flip_letters": [pauli.NAMES[flip.letter] for flip in wiring.flips],
        "check_matrix": wiring.check_matrix.tolist(),
        "observable_matrix": wiring.observable_matrix.tolist(),
    }


def _setting_file(form: str, setting: Json) -> str | bytes:
    if form == "npz":
        arrays = setting | {"request": json.dumps(setting["request"])}
        return archive({name: np.array(x, np.uint8 if "matrix" in name else None) for name, x in arrays.items()})
    fields = {"format": "graphgkp-setting", "version": FORMAT_VERSION} | setting
    return "{\n" + ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in fields.items()) + "\n}\n"


@dataclass(frozen=True)
class SetFolder:
    """Making this refuses a folder in which a user's file would be lost, or an older set's left out of date."""

    path: Path
    ops: Collection[str]
    formats: Collection[str]
    _: KW_ONLY
    has_setting: bool = False
    force: bool = False
    inputs: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.path.resolve() == committed_folder().resolve():
            raise InputError("unwritable", f"{self.path} holds the committed set. Choose another folder.")
        self._folder()
        others = set(self._names(_ENDINGS, has_setting=True)) - set(self._names(self.formats, self.has_setting))
        if stale := sorted(name for name in others if (self.path / name).is_file()):
            mend = "Remove it, or write the set as before, or to another folder."
            raise InputError("unwritable", f"{self.path / stale[0]} would be left out of date. {mend}")

    def _settings(self, formats: Collection[str], has_setting: bool) -> dict[str, str]:
        """The files of the setting, by format. A CSV has no room for it, and gets the JSON."""
        forms = {"json" if form == "csv" else form for form in formats if has_setting and "decode" in self.ops}
        return {form: _SETTING[form] for form in forms}

    def _names(self, formats: Collection[str], has_setting: bool) -> list[str]:
        tables = (op + ending for op in self.ops for form in formats for ending in _ENDINGS[form])
        return [*tables, *self._settings(formats, has_setting).values()]

    def _folder(self) -> OutputFolder:
        names, start = self._names(self.formats, self.has_setting), "|".join(_STARTS)
        return OutputFolder(self.path, "vectors", names, force=self.force, inputs=self.inputs, start=start)

    def _files(self, cases: Mapping[str, Sequence[Case]], origin: str) -> Iterator[tuple[str, str | bytes]]:
        for op, own in cases.items():
            if "json" in self.formats:
                yield f"{op}.json", vector_text(op, own, origin)
                yield f"{op}.schema.json", schema_text(OPERATIONS[op])
            if "csv" in self.formats:
                yield f"{op}.csv", csv_table(own)
            if "npz" in self.formats:
                yield f"{op}.npz", npz_table(own)
        for form, name in self._settings(self.formats, self.has_setting and "decode" in cases).items():
            yield name, _setting_file(form, setting_of(cases["decode"][0].input))

    def write(self, cases: Mapping[str, Sequence[Case]], origin: str) -> None:
        self._folder().write(self._files(cases, origin))
