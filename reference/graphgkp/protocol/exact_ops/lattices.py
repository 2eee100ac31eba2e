"""Ops on whole lattices."""

from graphgkp import limits
from graphgkp.exact.branches.branch import checks_within
from graphgkp.exact.codes import pauli
from graphgkp.exact.fusion.bell import BellPair
from graphgkp.exact.lattices.compilation import ProductCode, compile_levels
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.noise.observation import analyse_coset
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.discrete_ops import independent_lattice
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json


def _signed_basis(lattice: Lattice) -> Json:
    return {"dimension": lattice.dimension, "generator": lattice.generator.tolist(), "phases": list(lattice.phases)}


def lattice_info(request: Request) -> Json:
    """LATTICE-3, LATTICE-10."""
    lattice = request.lattice
    distance = lattice_distance(lattice, request.digits)
    return {"dimension": lattice.dimension, "distance": distance and distance.length, "exact": lattice.exact}


def lattice_syndrome(request: Request) -> Json:
    """LATTICE-6."""
    lattice = independent_lattice(request)
    syndrome = lattice.syndrome(request.reals("displacement"))
    return {"syndrome": syndrome, "pure_error": lattice.pure_error(syndrome)}


def compile(request: Request) -> Json:
    """COMPILE-3, COMPILE-5, RECUR-2."""
    compiled = compile_levels(request.codes, request.by_module(request.blocks, "modes", limits.LATTICE_MODES))
    logical_x, logical_z = map(compiled.logical_displacement, (pauli.X, pauli.Z))
    return _signed_basis(compiled.lattice) | {"logical_x": logical_x, "logical_z": logical_z}


def branch_lattice(request: Request) -> Json:
    """COMPILE-6."""
    code, word = request.code, request.label("word")
    free = [block for block, flags in enumerate(request.flags) if flags and not pauli.letter_at(word, block)]
    checks = [code.signed(check) for check in checks_within(code, word, free)]
    return _signed_basis(ProductCode(request.blocks(code.blocks)).adjoin(checks)[0])


def bell_lattice(request: Request) -> Json:
    """FUSION-2."""
    return _signed_basis(BellPair(*request.blocks(2)).lattice)


def closest_point(request: Request) -> Json:
    """COSET-1."""
    found = analyse_coset(request.observed, request.reals("offset"), Rule.CLOSEST_COSET, digits=request.digits)
    ties = sorted(found.closest, key=lambda point: [round(float(entry), 12) for entry in point])
    return {"energy": found.least_energy, "closest": ties[0], "ties": ties}


def wrapped_sum(request: Request) -> Json:
    """COSET-2."""
    return {"sum": analyse_coset(request.observed, request.reals("offset"), digits=request.digits).weight}
