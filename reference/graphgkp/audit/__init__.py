"""Audits, sweeps, the reproduction of the paper and the HTML report."""
