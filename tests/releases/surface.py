"""The public surface of the graphgkp that is imported, as a flat set of facts that a later release must keep.

A fact is a line of text. Adding to the surface only adds lines, so a release holds if its lines are all still there.
"""

import dataclasses
import inspect
import json
import re
import typing
from enum import Enum
from importlib import import_module

import click

from graphgkp.cli.main import graphgkp
from graphgkp.specs_path import specs_path

MODULES = ("graphgkp", "graphgkp.exact", "graphgkp.fast", "graphgkp.formats.graphs")
FUNCTIONS = ("graphgkp.conformance.testing.golden", "graphgkp.conformance.testing.check")


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name}=)"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name}) is argument {place}"
        default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
        if default is not parameter.empty:
            plain = isinstance(default, bool | int | float | str | tuple | None)
            yield f"{name}({parameter.name}) defaults" + (f" to {default!r}" if plain else "")
    required = [p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty]
    yield f"{name} needs only ({', '.join(required)})"


def _our_classes(annotation):
    for part in typing.get_args(annotation):
        yield from _our_classes(part)
    kind = typing.get_origin(annotation) or annotation
    if inspect.isclass(kind) and kind.__module__.startswith("graphgkp."):
        yield kind


def _members(kind):
    """The fields and properties of a class that a public function takes or returns."""
    if issubclass(kind, Enum):
        return [f"{kind.__name__}.{member.name} = {member.value}" for member in kind]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("graphgkp.")]
    names = {*fields, *(name for base in ours for name in vars(base))}
    return [f"{kind.__name__}.{name}" for name in names if not name.startswith("_")]


def python_facts():
    named = {f"{m}.{name}": getattr(import_module(m), name) for m in MODULES for name in import_module(m).__all__}
    named |= {name: getattr(import_module(name.rpartition(".")[0]), name.rpartition(".")[2]) for name in FUNCTIONS}
    classes = set()
    for name, value in named.items():
        yield name
        if inspect.isclass(value):
            classes.add(value)
        elif callable(value):
            classes.update(*map(_our_classes, inspect.unwrap(value).__annotations__.values()))
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Enum)):
            yield from _parameters(name, value)
    for kind in classes:
        yield from _members(kind)


def command_facts():
    context = click.Context(graphgkp)
    for command in graphgkp.list_commands(context):
        yield f"graphgkp {command}"
        for option in graphgkp.get_command(context, command).params:
            if isinstance(option, click.Option):
                for flag in (*option.opts, *option.secondary_opts):
                    yield f"graphgkp {command} {flag}" + ("" if option.is_flag else " VALUE")
                for choice in getattr(option.type, "choices", ()):
                    yield f"graphgkp {command} {option.opts[-1]} {choice}"


def _paths(schema, definitions, path):
    """Every key, type and listed value that a JSON Schema allows."""
    if "$ref" in schema:
        yield from _paths(definitions[schema["$ref"].rpartition("/")[2]], definitions, path)
    for form in schema.get("anyOf", ()):
        yield from _paths(form, definitions, path)
    kinds = schema.get("type", [])
    yield from (f"{path}: {kind}" for kind in ([kinds] if isinstance(kinds, str) else kinds))
    yield from (f"{path} = {json.dumps(value)}" for value in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        yield from _paths(inner, definitions, f"{path}.{key}")
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from _paths(schema[key], definitions, f"{path}[]")


def protocol_facts():
    for path in (specs_path() / "schemas").glob("*.json"):
        definitions = json.loads(path.read_text())["$defs"]
        for side in ("input", "expected"):
            yield from _paths(definitions[side], definitions, f"op {path.stem} {side}")
        yield f"op {path.stem} needs only ({', '.join(definitions['input']['required'])})"
    for page in specs_path().glob("*.md"):
        yield from (f"clause {id}" for id in re.findall(r"^### ([A-Z]+-\d+)", page.read_text(), re.MULTILINE))


def facts():
    return {*python_facts(), *command_facts(), *protocol_facts()}
