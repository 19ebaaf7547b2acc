"""Runs and drives a real Home Assistant for the demo, benchmark and tests."""

from .client import Client, StateChanges
from .connection import ApiError, Json
from .flow import Flow, FlowError
from .instance import INTEGRATION, Instance, running_hass
from .onboarding import Login

__all__ = [
    "INTEGRATION",
    "ApiError",
    "Client",
    "Flow",
    "FlowError",
    "Instance",
    "Json",
    "Login",
    "StateChanges",
    "running_hass",
]
