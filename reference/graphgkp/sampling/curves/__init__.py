"""Stored sweeps as curves with confidence bands, their crossings, and their plots."""
