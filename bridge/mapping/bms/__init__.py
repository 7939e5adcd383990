"""BMS profiles: from registers to readings, and back for the simulator."""
