"""A released import path. The contracts are in `pricing.contracts`."""

from pricing.contracts import BinaryOption, ChooserOption, CompoundOption, DoubleBarrierOption

__all__ = ["BinaryOption", "ChooserOption", "CompoundOption", "DoubleBarrierOption"]
