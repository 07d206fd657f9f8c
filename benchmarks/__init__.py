"""Benchmarks and the fault harness. Both drive the real processes; docs/performance.md says how."""
