"""The steps and forms of the config flows."""
