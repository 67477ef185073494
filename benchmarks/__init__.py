"""Measurements of the real bot against the sandbox: the benchmark and the soak."""
