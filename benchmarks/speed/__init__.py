"""The gateway's speed and cost, beside a plain polling loop and the wire's own limit."""
