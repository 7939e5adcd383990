"""The far ends of a gateway that is measured from outside, all on one thread and one clock."""
