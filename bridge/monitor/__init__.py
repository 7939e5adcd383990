"""Read-only views. Nothing in control waits for them."""
