"""Strict stand-ins for each BMS family, written from its protocol and not from its profile.

Each starts as the same healthy LFP pack: 16 cells, 52.5 V, 12.5 A out, 58 %, probes at 21 and
23 °C. `charge()` turns the current into 20 A in, and `trip()` raises a charge protection.
"""
