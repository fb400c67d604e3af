"""Real servers and real workers for tests and benchmarks."""
