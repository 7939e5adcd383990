"""A second lever for each limit that an inverter may ignore."""
