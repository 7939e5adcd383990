"""A long run at full speed, in which nothing may grow and no wrong value may reach a target."""
