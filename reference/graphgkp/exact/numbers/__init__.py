"""Exact numbers, certified balls and the distributions made of them (specs/numbers.md).

Everything else in `exact` computes with these, inside `balls.certify`.
"""
