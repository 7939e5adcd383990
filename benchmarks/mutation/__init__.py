"""Mutation testing of the safety core."""
