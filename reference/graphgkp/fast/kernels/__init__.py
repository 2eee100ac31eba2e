"""Machinery alone: how kernels are compiled and cached, and the SIMD type that they compute with."""
