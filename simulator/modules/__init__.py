"""The five modules that have a manual."""

from .base import Module
from .dam_e3039f import DamE3039f
from .lanyu_308 import Lanyu308
from .m1501 import M1501
from .ma7348c import Ma7348c
from .mr_m0a40_k import MrM0a40K

__all__ = ["M1501", "DamE3039f", "Lanyu308", "Ma7348c", "Module", "MrM0a40K"]
