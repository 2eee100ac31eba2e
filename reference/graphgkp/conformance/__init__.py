"""Grading someone else's implementation against the golden vectors (specs/conformance.md).

`drivers` asks it, `grading` and `predicates` judge each reply, and `diagnosis` names the likely mistake.
"""
