"""A request's fields, checked against its op and read into the objects that both engines take (PROTOCOL-3)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, branch_of_pair, complete_branch, require_branch
from graphgkp.exact.branches.pattern import Flags
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.decoder import Record
from graphgkp.exact.decoding.readout import Readout
from graphgkp.exact.decoding.sectors import SectorPrior
from graphgkp.exact.fusion.plan import FusionStrategy, module_pair
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.observation import ObservedLattice, observe
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import AVAILABLE, Policy, Rejected, Rule, Strategy, Task, Thresholds
from graphgkp.formats import values
from graphgkp.formats.text.numbers import parse_reals
from graphgkp.protocol import shapes
from graphgkp.protocol.operations import Operation
from graphgkp.protocol.shapes import Json

T = TypeVar("T")

FLAG_NAMES = "WXZY"
"""The name of each availability bit: W is the block as a whole."""

_SHAPE_CODES = {"graph": "invalid_graph", "graphs": "invalid_graph", "outcomes": "invalid_record"}
_VALIDATORS = {name: Draft202012Validator(schema) for name, schema in shapes.FIELDS.items()}


def _check_field(name: str, value: Any) -> None:
    if (error := best_match(_VALIDATORS[name].iter_errors(value))) is None:
        return
    place = name + "".join(f"[{step!r}]" for step in error.absolute_path)
    if error.validator == "pattern" and error.schema == shapes.WORD:
        raise InputError("invalid_word", f"{place}: {error.instance!r:.60} is no Pauli word. Use I, X, Y and Z.")
    code = "invalid_value" if error.validator in ("enum", "pattern") else "wrong_shape"
    shown = error.message.replace(repr(error.instance), f"{error.instance!r:.60}")
    raise InputError(_SHAPE_CODES.get(name, code), f"{place}: {shown:.300}.")


def read_request(operation: Operation, fields: Any, digits: int = DEFAULT_DIGITS) -> "Request":
    """Refuse unknown, missing and misshapen fields. A field that is null counts as absent."""
    given = {name: value for name, value in fields.items() if value is not None} if isinstance(fields, dict) else fields
    checked = values.checked_object(given, f"The input of {operation.name}", operation.required, operation.optional)
    for name, value in checked.items():
        _check_field(name, value)
    return Request(checked, digits)


@dataclass(frozen=True)
class Request:
    fields: Json
    digits: int = DEFAULT_DIGITS

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __getitem__(self, name: str) -> Any:
        if name not in self.fields:
            raise InputError("missing_field", f"This request needs the key {name!r}.")
        return self.fields[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self.fields.get(name, default)

    def given(self, *names: str) -> Json:
        """Those of these fields that are present, as keyword arguments."""
        return {name: self.fields[name] for name in names if name in self.fields}

    def refuse(self, why: str, *names: str) -> None:
        """Refuse fields that would otherwise be ignored."""
        for name in self.given(*names):
            raise InputError("invalid_value", f"{name!r} has no use {why}. Leave it out.")

    def reals(self, name: str, default: Any = None) -> Any:
        """A number, or nested lists or an object of numbers, read exactly."""
        return exact_numbers(self[name] if default is None else self.get(name, default))

    def label(self, name: str) -> int:
        return pauli.label_of(self[name], self.code.blocks)

    @cached_property
    def code(self) -> StabilizerCode:
        return graph_code(values.graph_from_json(self["graph"]))

    @cached_property
    def codes(self) -> tuple[StabilizerCode, ...]:
        require_at_most("The number of graphs", len(self["graphs"]), limits.DEPTH)
        return tuple(graph_code(values.graph_from_json(graph)) for graph in self["graphs"])

    @property
    def fused_codes(self) -> tuple[StabilizerCode, StabilizerCode]:
        if len(self.codes) != 2:
            raise InputError("wrong_shape", f"A fusion takes 2 graphs, not {len(self.codes)}.")
        inner = [graph_code(values.graph_from_json(graph)) for graph in self.get("inner", ())[: limits.DEPTH]]
        pair = module_pair(([self.codes[0], *inner], [self.codes[1], *inner]))
        return pair.first, pair.second

    @property
    def task(self) -> Task:
        return Task(self["task"])

    @property
    def rule(self) -> Rule:
        return Rule(self.get("rule", Rule.EXACT))

    @property
    def rejected(self) -> Rejected:
        return Rejected(self.get("rejected", Rejected.RETAINED))

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(**self.reals("thresholds", {}))

    @property
    def every_residual(self) -> Any:
        if any(residual is None and block not in self.lost for block, residual in enumerate(self["residuals"])):
            raise InputError("invalid_record", "This op needs the residual of every block that is not lost.")
        return self.reals("residuals")

    @property
    def lost(self) -> tuple[int, ...]:
        return tuple(map(int, self.get("lost", ())))

    @property
    def block_count(self) -> int:
        if (count := int(self["blocks"])) < 1:
            raise InputError("invalid_value", f"The number of blocks must be at least 1, not {count}.")
        require_at_most("The number of blocks", count, 2 * limits.GRAPH_BLOCKS)
        return count

    @property
    def lattice(self) -> Lattice:
        """Any GKP lattice, from `generator` or else from `lattice`."""
        if "generator" not in self:
            self.refuse("without a generator", "order")
            return values.lattice_from_json(self.get("lattice", "square"))
        self.refuse("beside a generator", "lattice")
        return values.lattice_from_json(self.given("generator", "order", "phases"))

    @property
    def observed(self) -> ObservedLattice:
        observation = self.reals("observation") if "observation" in self else None
        return observe(self.lattice, self.reals("covariance"), observation, self.reals("detector", 0))

    def blocks(self, count: int) -> tuple[Block, ...]:
        return values.blocks_from_json(self.get("lattice", "square"), count)

    def noisy(self, count: int) -> NoisyBlocks:
        return values.noise_from_json(self.fields, count)

    def by_module(self, read: Callable[[int], T], what: str, limit: int) -> T:
        """Read what a concatenated code has for one innermost module, or else for every physical block."""
        leaves = math.prod(code.blocks for code in self.codes)
        require_at_most(f"The number of {what}", leaves, limit)
        try:
            return read(self.codes[-1].blocks)
        except InputError as error:
            if error.code != "wrong_shape":
                raise
            return read(leaves)

    @property
    def module_noise(self) -> NoisyBlocks:
        return self.by_module(self.noisy, "physical blocks", limits.LEAVES)

    def for_each_block(self, name: str) -> Any:
        if len(self[name]) != self.code.blocks:
            raise InputError("wrong_shape", f"{name!r} needs one entry for each of {self.code.blocks} blocks.")
        return self[name]

    @property
    def flags(self) -> Flags:
        if "available" not in self:
            return (AVAILABLE,) * self.code.blocks
        return tuple(gf2.pack(name in text for name in FLAG_NAMES) for text in self.for_each_block("available"))

    @property
    def strategy(self) -> Strategy:
        choices = self.given("task", "rule", "policy", "outer_policy", "word", "interface", "rejected", "children")
        if "policy" in choices:
            choices["policy"] = Policy(choices["policy"]).as_specified
        omitted: Json = {"policy": Policy.CHECKS, "outer_policy": Policy.CHECKS, "child_aim": "error"}  # PROTOCOL-3.
        return Strategy(thresholds=self.thresholds, **omitted | choices)

    def readout_variance(self, companion: str) -> Real:
        """The detectors' variance, which comes with one other field or not at all; 0 without them."""
        if companion not in self:
            self.refuse(f"without {companion}", "readout_variance")
            return 0
        return Readout((), self.reals("readout_variance")).variance

    @property
    def fusion_strategy(self) -> FusionStrategy:
        return FusionStrategy(
            policy=self.get("schedule", "adaptive"),
            margin=self.reals("margin", 0),
            thresholds=self.thresholds,
            **self.given("rule", "interface", "finish"),
        )

    @property
    def analyzer_failures(self) -> set[int]:
        pairs, failures = min(code.blocks for code in self.fused_codes), self.get("analyzer_failures", ())
        if any(not 0 <= pair < pairs for pair in failures):
            raise InputError("invalid_value", f"'analyzer_failures' numbers the pairs from 0 to {pairs - 1}.")
        return set(map(int, failures))

    @cached_property
    def branch(self) -> Branch:
        """The branch of a record: its word's, or the complete one where it has a syndrome."""
        code, task = self.code, self.task
        if task.measures:
            self.refuse("in a Pauli measurement", "pair")
        pair = [pauli.label_of(word, code.blocks) for word in self.get("pair", ())]
        if task.sees_every_check or "syndrome" in self:
            return self._complete_branch(pair)
        self.refuse("without a syndrome", "checks")
        if pair and code.qubits == 1:
            return branch_of_pair(code, self.label("word"), pair)
        branch = require_branch(code, task, self.label("word"))
        checks, own = gf2.echelon(x.label for x in branch.checks), [x.label for x in branch.observables]
        if pair and [gf2.remainder(x, checks) for x in pair] != [gf2.remainder(x, checks) for x in own]:
            raise InputError("invalid_pair", "The pair must be an X, then a Z, of each qubit, that the word measures.")
        return replace(branch, observables=tuple(map(code.signed, pair))) if pair else branch

    def _complete_branch(self, pair: list[int]) -> Branch:
        self.refuse("when the complete syndrome is seen", "word", "outcomes", "readings")
        code, branch = self.code, complete_branch(self.code, self.task)
        if "checks" in self:
            labels = [pauli.label_of(word, code.blocks) for word in self["checks"]]
            if len(labels) != len(code.checks) or gf2.echelon(labels) != gf2.echelon(code.check_labels):
                raise InputError("not_a_stabilizer", "'checks' must be a basis of the code's stabilizers.")
            branch = replace(branch, checks=tuple(map(code.signed, labels)))
        if pair:
            branch = replace(branch, observables=tuple(map(code.signed, pair)))
            if list(map(code.logical_class, pair)) != list(self.task.observables(code)):
                raise InputError(
                    "invalid_pair", "The pair must be a logical X, then a logical Z, for each qubit in turn."
                )
        return branch

    @property
    def record(self) -> Record:
        variance = self.readout_variance("readings")
        readout = Readout(self.reals("readings"), variance) if variance else None
        shown = self.given("outcomes", "syndrome", "incoming_frame")
        return Record(residuals=self.reals("residuals"), readout=readout, lost=self.lost, **shown)

    @property
    def sector_prior(self) -> SectorPrior | None:
        """The priors and normalizers, under the default section. Each entry names its sector by any error in it."""
        if "sector_priors" not in self:
            return None
        section, blocks = pure_error_section(self.code), self.code.blocks
        entries = {section.sector_of(pauli.label_of(entry["error"], blocks)): entry for entry in self["sector_priors"]}
        if len(entries) != len(self["sector_priors"]):
            raise InputError("invalid_prior", "Two entries of 'sector_priors' name the same sector. Keep one.")
        weights, normalizers = (
            {sector: exact_numbers(entry.get(key, 1)) for sector, entry in entries.items()}
            for key in ("weight", "normalizer")
        )
        return SectorPrior(weights, normalizers)


def exact_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: exact_numbers(entry) for key, entry in value.items()}
    return parse_reals(value)
