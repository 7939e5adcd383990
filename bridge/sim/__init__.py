"""A simulated pack, BMS and inverter."""
