"""Modbus I/O modules and the line they share. Nothing here imports Home Assistant."""
