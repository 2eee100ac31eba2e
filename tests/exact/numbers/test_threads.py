"""Exact calls from several threads (NUM-5)."""

import sys
from concurrent.futures import ThreadPoolExecutor

from flint import ctx

from graphgkp.exact import decimal_text, decode_block, local_rates


def answer(digits):
    posterior = decode_block("hex", "0.05", [f"1/{digits}", "0.2"], digits=digits).posterior
    return [(decimal_text(p, digits), p.rad().str(3)) for p in posterior.values()]


def test_threads_get_the_lone_answers_and_leave_the_precision_alone():
    wanted = [5, 120, 12, 60, 7, 200] * 2
    alone, interval = list(map(answer, wanted)), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ctx.workprec(77), ThreadPoolExecutor(5) as pool:
            rates = pool.submit(local_rates, "square", "0.0431", 1)
            assert list(pool.map(answer, wanted)) == alone
            rates.result()
            assert ctx.prec == 77
    finally:
        sys.setswitchinterval(interval)
