"""Adapters that are partial, or that misbehave (PROTOCOL-2, VERIFY-7, VERIFY-8)."""

import os
import select
import signal
import subprocess
import sys
import textwrap
from functools import partial

import pytest

from graphgkp.conformance.drivers import process
from graphgkp.conformance.drivers.adapter import AdapterProcess
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.runner import greet
from graphgkp.errors import InputError
from graphgkp.protocol.server import answer

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Process groups are POSIX.")


def script(misbehaviour):
    """An adapter that answers any op with {}, but runs this code on the op `bad`."""
    loop = f"""
import json, os, subprocess, sys, time
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "bad":
        print("last words", file=sys.stderr, flush=True)
{textwrap.indent(misbehaviour, " " * 8)}
    print(json.dumps({{"id": request["id"], "output": {{}}}}), flush=True)
"""
    return [sys.executable, "-S", "-c", loop]


@pytest.mark.parametrize(
    ("misbehaviour", "kind", "message"),
    [
        ("sys.exit(3)", "crashed", "exited with status 3"),
        ("os.kill(os.getpid(), 15)", "crashed", "died of signal 15"),
        ("print('debug: 7', flush=True)", "crashed", "debug: 7"),
        ("os.write(1, b'\\xff\\x00\\n')", "crashed", "not JSON"),
        ("print('[' * 100000, flush=True)", "crashed", "not JSON"),
        ("print(17, flush=True)", "crashed", "broke the protocol"),
        ('print(\'{"id": 2, "error": "no"}\', flush=True)', "crashed", "broke the protocol"),
        ("request['id'] = 99", "crashed", "the id 99"),
        ("while True: print('x' * 9999, end='')", "crashed", "flooded"),
        ("while True: print('y')", "crashed", "not JSON"),
        ("time.sleep(999)", "timed_out", "no reply"),
        ("while True: print('\\n' * 99, flush=True); time.sleep(0.001)", "timed_out", "no reply"),
        ("os.write(1, b'{}'); continue", "timed_out", "Flush after every reply"),
    ],
)
def test_a_fault_is_reported_and_the_adapter_restarted(misbehaviour, kind, message, monkeypatch):
    monkeypatch.setattr(process, "LINE_BYTES", 1 << 20)
    with AdapterProcess(script(misbehaviour)) as adapter:
        assert adapter.ask("good", {}).output == {}
        with monkeypatch.context() as patch:
            patch.setattr(adapter, "_timeout", 0.5 if kind == "timed_out" else 30)
            reply = adapter.ask("bad", {})
        assert (reply.kind, reply.stderr) == (kind, "last words\n")
        assert message in reply.message
        assert adapter.ask("good", {}).output == {}


def test_a_flood_on_standard_error_blocks_nothing():
    with AdapterProcess(script("sys.stderr.write('z' * 5_000_000 + 'end'); sys.exit(1)")) as adapter:
        stderr = adapter.ask("bad", {}).stderr
    assert stderr.endswith("zend")
    assert len(stderr) <= 4000


def test_an_adapter_that_reads_nothing_blocks_nothing():
    with AdapterProcess(["sleep", "999"], timeout=0.2) as adapter:
        assert adapter.ask("decode", {"padding": "x" * 1_000_000}).kind is ReplyKind.TIMED_OUT


@pytest.fixture
def witness(tmp_path):
    """A shell command that leaves a stubborn child holding a pipe, and the pipe: it ends when that child does."""
    os.mkfifo(path := tmp_path / "alive")
    pipe = os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def next_bytes():
        assert select.select([pipe], [], [], 30)[0], "The child is still running."
        return os.read(pipe, 99)

    yield f"trap '' TERM HUP; (echo up; exec sleep 60) > '{path}' &", next_bytes
    os.close(pipe)


@pytest.mark.parametrize("rest", ["sleep 60", "exit 0", 'read x; echo \'{"id": 1, "output": {}}\'; sleep 60'])
def test_no_process_is_left_behind(witness, rest):
    start, next_bytes = witness
    with AdapterProcess(["sh", "-c", f"{start} sleep 0.2; {rest}"], timeout=1) as adapter:
        adapter.ask("hello", {})
    assert [next_bytes(), next_bytes()] == [b"up\n", b""]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT])
def test_no_process_is_left_when_verify_is_ended(witness, ending):
    start, next_bytes = witness
    command = [sys.executable, "-m", "graphgkp", "verify", "--", "sh", "-c", f"read x; {start} sleep 60"]
    interruptible = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=interruptible) as verify:
        assert next_bytes() == b"up\n"
        verify.send_signal(ending)
        assert b"Traceback" not in verify.communicate()[1]
    assert next_bytes() == b""
    assert verify.returncode != 0


def test_hello_may_ask_for_more_time_unless_the_user_has_chosen(monkeypatch):
    slow = 'read x; echo \'{"id": 1, "output": {"timeout": 99}}\'; read x; sleep 1.5; echo \'{"id": 2, "output": {}}\''
    monkeypatch.setattr("graphgkp.conformance.drivers.adapter.DEFAULT_TIMEOUT", 1)
    for timeout, kind in ((None, ReplyKind.OUTPUT), (1, ReplyKind.TIMED_OUT)):
        with AdapterProcess(["sh", "-c", slow], timeout=timeout) as adapter:
            adapter.ask("hello", {})
            assert adapter.ask("decode", {}).kind is kind


def test_a_command_that_cannot_start_is_bad_input():
    with pytest.raises(InputError, match="cannot be started"):
        AdapterProcess(["./no such program"]).ask("hello", {})


class Scripted:
    def __init__(self, hello, others):
        self.hello, self.others, self.asked = Reply(hello), Reply(others), 0

    def ask(self, op, input):
        self.asked += op != "hello"
        return self.hello if op == "hello" else self.others


@pytest.mark.parametrize(
    ("hello", "others", "asked"),
    [("timed_out", "timed_out", 1), ("unsupported", "timed_out", 4), ("crashed", "crashed", 9)],
)
def test_the_runner_gives_up(cases, hello, others, asked):
    adapter, three = Scripted(ReplyKind(hello), ReplyKind(others)), ("carry", "decode", "shot")
    found = greet(adapter).run_all(
        [case for case in cases if case.op in three and not {"invalid", "shorthand"} & {*case.flags}]
    )
    assert adapter.asked == found.failed == found.counts[others] == asked
    assert found.counts["not_run"] == len(found.results) - asked - found.unsupported
    assert found.unsupported == sum(result.case.rule == "hard" for result in found.results)
    assert not found.ok


def test_hello_narrows_what_is_sent(cases):
    sent = []

    def implementation(op, fields):
        if op == "hello":
            return {"ops": ["local_posterior", "decoed"], "rules": ["exact"], "lattices": ["hex"]}
        sent.append((op, fields["rule"], fields["lattice"]))
        return answer(op, fields)

    found = greet(PythonAdapter(implementation)).run_all(cases)
    assert set(sent) == {("local_posterior", "exact", "hex")}
    assert (found.ok, found.passed, found.unsupported) == (True, len(sent), len(cases) - len(sent))
    assert found.notes == ('hello lists the unknown op "decoed".',)


def test_a_later_protocol_is_refused():
    with pytest.raises(InputError, match="version 2"):
        greet(PythonAdapter({"hello": lambda _: {"version": 2}}))


def test_python_outcomes_are_kept_apart(capsys):
    def decode(fields):
        print("noise")
        exec(fields.pop("do"))

    adapter = PythonAdapter(decode, timeout=0.2)
    actions = {
        "raise NotImplementedError": "unsupported",
        "raise InputError('inaccessible', 'no')": "error",
        "1 / 0": "crashed",
        "sys.exit('bye')": "crashed",
        "while True:\n try: select.select([], [], [], 9)\n except Exception: pass": "timed_out",
    }
    requests = [{"do": action} for action in actions]
    replies = [adapter.ask("decode", fields) for fields in requests]
    assert [reply.kind for reply in replies] == list(actions.values())
    assert replies[2].stderr.startswith("noise\nTraceback")
    assert all(requests)
    assert adapter.ask("carry", {}).kind is ReplyKind.UNSUPPORTED
    assert capsys.readouterr() == ("", "")
