"""The numbers that the books print, and the check of our results against them."""

from pricing.book.checking import check
from pricing.book.examples import inputs
from pricing.book.verdicts import Mismatch, sampled

__all__ = ["Mismatch", "check", "inputs", "sampled"]
