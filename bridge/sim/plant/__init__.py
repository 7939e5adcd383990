"""A battery and an inverter as physics on virtual time, to run the safety core in closed loop."""
