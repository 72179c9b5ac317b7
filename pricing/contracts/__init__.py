"""What is priced. Times are years from today."""

from pricing.contracts.barriers import BARRIERS, Barrier
from pricing.contracts.claims import Claim
from pricing.contracts.composites import ChooserOption, CompoundOption, SpreadOption
from pricing.contracts.options import BinaryOption, DoubleBarrierOption, Option
from pricing.contracts.path_options import AsianOption, LookbackOption, PathOption
from pricing.contracts.terms import EXERCISES, CallOrPut, Exercisable, OneAsset

# The kinds of `OneAsset`, for a message that names them.
ONE_ASSET = (Option, Claim, BinaryOption, DoubleBarrierOption)

__all__ = [
    "BARRIERS",
    "EXERCISES",
    "ONE_ASSET",
    "AsianOption",
    "Barrier",
    "BinaryOption",
    "CallOrPut",
    "ChooserOption",
    "Claim",
    "CompoundOption",
    "DoubleBarrierOption",
    "Exercisable",
    "LookbackOption",
    "OneAsset",
    "Option",
    "PathOption",
    "SpreadOption",
]
