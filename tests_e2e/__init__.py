"""Tests against a real process of the newest Home Assistant."""
