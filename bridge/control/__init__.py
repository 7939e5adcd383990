"""The safety core: pure functions of readings and a monotonic time."""
