"""A real Home Assistant with five simulated modules, to try the integration out."""
