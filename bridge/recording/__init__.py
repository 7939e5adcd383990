"""The flight recorder: what the buses carried around a fail-safe event, and its replay."""
