"""A user's decoder is asked through the protocol, on records that a real state could give (BRANCH-6, FRAME-2)."""

import json
import math

import pytest

from graphgkp.audit.comparison import CLOSEST, both_rules
from graphgkp.audit.records import Requests
from graphgkp.audit.user_decoder import USER, UserDecoder
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.guesses import BadAnswer, Classes, of_one, read_guesses
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Noise, noisy_blocks
from graphgkp.exact.strategy import Rule, Strategy, Thresholds
from graphgkp.fast import Experiment, simulate
from graphgkp.protocol.server import answer
from support.records import refused

TRIANGLE, PENTAGON = graph_code("triangle"), graph_code("decorated-pentagon")
GUARDED = Thresholds(local=1, frame=1)
NOISY = noisy_blocks("square", 0.04, 5)
ICEBERG, FOUR = graph_code("iceberg:4"), noisy_blocks("hex", 0.03, 4)
JOINT = [[0.04, 0, 0.02, 0], [0, 0.04, 0, 0.02], [0.02, 0, 0.04, 0], [0, 0.02, 0, 0.04]]

EXPERIMENTS = {
    "a signed logical": Experiment(PENTAGON, NOISY, Strategy(task="Y", thresholds=GUARDED)),
    "transport": Experiment(PENTAGON, NOISY, Strategy(task="transport", policy="reliable")),
    "memory": Experiment(PENTAGON, NOISY, Strategy(task="memory")),
    "complete syndrome": Experiment(PENTAGON, NOISY, Strategy(task="Y", policy="complete-syndrome")),
    "records not kept": Experiment(
        PENTAGON, NOISY, Strategy(task="X", thresholds=GUARDED, interface="block", rejected="ignored")
    ),
    "unlike blocks": Experiment(
        TRIANGLE, Noise(sigma=0.15, loss=[0.1, 0.2]).on(["rectangular:2", "hex"], 2), Strategy(task="Z")
    ),
    "correlated": Experiment(TRIANGLE, noisy_blocks("square", JOINT, 2), Strategy(task="X")),
    "lost blocks": Experiment(PENTAGON, NOISY.with_erasure(0.15), Strategy(task="X")),
    "lost in a memory": Experiment(PENTAGON, NOISY.with_erasure(0.15), Strategy(task="memory")),
    "noisy readout": Experiment(PENTAGON, NOISY, Strategy(task="Z"), 0.01),
    "two qubits kept": Experiment(ICEBERG, FOUR, Strategy(task="memory")),
    "two qubits moved": Experiment(ICEBERG, FOUR, Strategy(task="transport")),
    "two observables": Experiment(ICEBERG, FOUR, Strategy(task="XI,IX")),
    "depth 2": Experiment([TRIANGLE] * 2, noisy_blocks("hex", 0.03, 2), Strategy(task="transport", thresholds=GUARDED)),
    "unlike modules": Experiment(
        [TRIANGLE] * 2, Noise(sigma=0.15, loss=[0.1, 0.2, 0.15, 0.1]).on("square", 4), Strategy(task="Y")
    ),
}


def compare(experiment, decoder, shots, rule=Rule.EXACT):
    yours = UserDecoder(PythonAdapter(decoder), Requests(experiment, rule))
    return simulate(both_rules(experiment, {USER: yours}), shots)


def exact_engine(op, fields):
    return answer(op, json.loads(json.dumps(fields)), digits=12)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_exact_engine_as_a_decoder_agrees_with_the_reference(name):
    compared = compare(EXPERIMENTS[name], exact_engine, 10)
    contrast = compared.contrasts[USER]
    assert contrast.total_variation.count == contrast.both_decided > 3
    assert contrast.log_odds_error.largest < (1e-3 if name == "correlated" else 1e-9)
    assert (contrast.decisions_differ, contrast.statuses_differ, contrast.words_differ) == (0, 0, 0)


def test_closest_coset_as_a_decoder_gets_the_same_marks_as_the_built_in_one():
    contrasts = compare(EXPERIMENTS["memory"], exact_engine, 10, Rule.CLOSEST_COSET).contrasts
    assert contrasts[USER].total_variation.finite.total == pytest.approx(
        contrasts[CLOSEST].total_variation.finite.total
    )
    assert contrasts[USER].total_variation.largest > 0.01


@pytest.mark.parametrize("outcome", [[1, 0], [0.5, 0.5]])
def test_a_decoder_that_ignores_the_record_is_right_by_chance_only(outcome):
    cube = Experiment(graph_code("cube"), noisy_blocks("square", 0.01, 7), Strategy(task="X"))
    compared = compare(cube, lambda op, fields: {"outcome": outcome}, 300)
    assert 0.5 in compared.scores[USER].error_rate
    assert compared.scores[USER].claimed_error_rate.value == pytest.approx(outcome[1])
    assert math.isinf(compared.contrasts[USER].log_odds_error.largest) == (outcome[1] == 0)


def test_a_decoder_that_fails_is_reported_with_its_own_message():
    with refused("decoder_failed", "(?s)raised KeyError.*misspelt"):
        compare(EXPERIMENTS["memory"], lambda op, fields: fields["misspelt"], 1)


@pytest.mark.parametrize(
    "output",
    [None, [0.5, 0.5], {"outcome": [1]}, {"outcome": [0.5, "nan"]}, {"outcome": [2, -1]}, {"outcome": [0.2, 0.2]}],
)
def test_a_reply_that_is_no_posterior_is_refused(output):
    with pytest.raises(BadAnswer):
        read_guesses(of_one(output), Classes("outcome", 1), 1, 1)


def test_a_probability_below_the_float_range_keeps_its_logarithm():
    output = {"frame": {"I": "1", "X": "2.5e-1649", "Y": 0, "Z": 1e-20}}
    [logs] = read_guesses(of_one(output), Classes("frame", 2), 1, 1).logs
    assert logs == pytest.approx([0, math.log(2.5) - 1649 * math.log(10), math.log(1e-20), -math.inf])
