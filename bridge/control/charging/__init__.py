"""The charge stages, and the terms that they take off CVL."""
