# Home Assistant maps voluptuous to probatio at run time; this tells mypy the same.
from probatio import *  # noqa: F403
