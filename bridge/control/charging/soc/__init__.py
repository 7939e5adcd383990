"""The state of charge that is sent: corrected by what the cells show, and held to a window."""
