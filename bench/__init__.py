"""Measures the integration in a real Home Assistant against the paced simulator."""
