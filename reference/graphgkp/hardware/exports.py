"""A bench as files for `$readmemh`, as a C header and as JSON (INTEGER-6). No user's text enters a source file."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from graphgkp.errors import require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.formats.text.outputs import OutputFolder
from graphgkp.hardware.bench import DOCUMENT, FORMAT, VERSION, Bench
from graphgkp.hardware.design import RANGE_UNIT, Design
from graphgkp.protocol.shapes import Json

_MARK = f"{FORMAT} version {VERSION}"
_START_BITS = 24


def _word(design: Design) -> str:
    return pauli.word_of(design.branch.word or 0, design.branch.code.blocks)


def _parameters(bench: Bench) -> dict[str, int]:
    design, widths = bench.design, bench.design.widths
    return {
        "CONVERTER_BITS": widths.converter,
        "TABLE_BITS": widths.table,
        "FRACTION_BITS": widths.fraction,
        "SUM_BITS": widths.sum,
        "STAGES": len(design.stages),
        "STATE_BITS": design.state_bits,
        "SIGN": design.sign,
        "ENTRIES": len(design.memory[0]),
        "CORRECTIONS": len(design.corrections),
        "VECTORS": len(bench.expected),
    }


def _hex(values: Iterable[int], bits: int, what: str) -> str:
    return f"// {_MARK}: {what}\n" + "".join(f"{int(value) % (1 << bits):0{-(-bits // 4)}x}\n" for value in values)


def _memories(bench: Bench) -> dict[str, str]:
    design, widths = bench.design, bench.design.widths
    require_at_most("The number of entries of the tables", len(design.memory[0]), 1 << _START_BITS - 2)
    (entries, starts), bits, sample = design.memory, widths.converter, 2 * widths.converter + 1
    stages = (
        (((start << 2 | x.axes) << 1 | x.step.sign) << design.state_bits | x.step.closes) << design.state_bits
        | x.step.column
        for start, x in zip(starts, design.stages, strict=True)
    )
    samples = ((bench.outcomes << bits | bench.codes[..., 0]) << bits | bench.codes[..., 1]).tolist()
    inputs = (sum(value << sample * index for index, value in enumerate(row)) for row in samples)
    return {
        "tables.hex": _hex(entries, widths.table, "log-odds"),
        "corrections.hex": _hex(design.corrections, widths.sum, "corrections"),
        "stages.hex": _hex(stages, _START_BITS + 3 + 2 * design.state_bits, "{start, axes, sign, closes, column}"),
        "inputs.hex": _hex(inputs, sample * len(design.stages), "{outcome, q, p} of each stage, the first lowest"),
        "expected.hex": _hex(bench.expected, widths.sum, "results"),
    }


def _stages(design: Design) -> list[Json]:
    return [
        {"block": x.block, "ranges": list(x.ranges), "start": start, "axes": int(x.axes), **x.step._asdict()}
        for start, x in zip(design.memory[1], design.stages, strict=True)
    ]


def _c_array(kind: str, name: str, sizes: str, values: list[Any]) -> str:
    body = json.dumps(values)[1:-1].translate(str.maketrans("[]", "{}"))
    is_nested = isinstance(values[0], list)
    lines = body.replace("}, ", "},\n").split("\n") if is_nested else textwrap.wrap(body, 116, break_on_hyphens=False)
    return f"static const {kind} gkp_{name}{sizes} = {{\n" + "".join(f"    {line}\n" for line in lines) + "};\n"


def _header(bench: Bench, title: str) -> str:
    design, stages, by_vector = bench.design, _stages(bench.design), "[GKP_VECTORS][GKP_STAGES]"

    def by_stage(key: str) -> str:
        sizes = "[GKP_STAGES][2]" if key == "ranges" else "[GKP_STAGES]"
        return _c_array("int32_t", key.removesuffix("s") + "s", sizes, [stage[key] for stage in stages])

    arrays = [
        _c_array("int32_t", "tables", "[GKP_ENTRIES]", design.memory[0].tolist()),
        _c_array("int32_t", "corrections", "[GKP_CORRECTIONS]", design.corrections.tolist()),
        *map(by_stage, stages[0]),
        _c_array("double", "residuals", f"{by_vector}[2]", bench.residuals.tolist()),
        _c_array("uint16_t", "codes", f"{by_vector}[2]", bench.codes.tolist()),
        _c_array("uint8_t", "outcomes", by_vector, bench.outcomes.tolist()),
        _c_array("int32_t", "expected", "[GKP_VECTORS]", bench.expected.tolist()),
    ]
    defines = "".join(
        f"#define GKP_{name} {x}\n" for name, x in (_parameters(bench) | {"RANGE_UNIT": RANGE_UNIT}).items()
    )
    guard = "#ifndef GKP_INTEGER_DECODER_H\n#define GKP_INTEGER_DECODER_H\n"
    return "\n".join([f"/* {title} */\n{guard}", "#include <stdint.h>\n", defines, *arrays, "#endif\n"])


def _document(bench: Bench, origin: str) -> str:
    design, entries = bench.design, bench.design.memory[0]
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "origin": origin,
        "widths": str(design.widths),
        "task": str(design.branch.task),
        "word": _word(design),
        "rule": str(design.rule),
        "sign": design.sign,
        "state_bits": design.state_bits,
        "stages": _stages(design),
        "tables": entries.tolist(),
        "corrections": design.corrections.tolist(),
        "unread_entries": len(entries) - bench.entries_read,
        "unreached_clips": bench.unreached_clips,
        "kinds": bench.kinds,
        **{name: getattr(bench, name).tolist() for name in ("residuals", "codes", "outcomes", "expected")},
    }
    return "{\n" + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in fields.items()) + "\n}\n"


def write_bench(
    folder: Path, bench: Bench, origin: str, *, force: bool = False, inputs: Sequence[str] = ()
) -> list[str]:
    """Write the files, and return their names."""
    design = bench.design
    title = f"{_MARK}: task {design.branch.task}, word {_word(design)}, rule {design.rule}, widths {design.widths}"
    parameters = "".join(f"`define GKP_{name} {value}\n" for name, value in _parameters(bench).items())
    files = _memories(bench) | {
        "parameters.vh": f"// {title}\n{parameters}",
        "integer_decoder.h": _header(bench, title),
    }
    files[DOCUMENT] = _document(bench, origin)
    OutputFolder(folder, "integer-vectors", list(files), force=force, inputs=inputs).write(files)
    return list(files)
