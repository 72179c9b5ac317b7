"""Market data as people download and save it: text or .xlsx in, numbers and dates out.

Yield curves are read through the same layer, by `rates.read_curve` and `rates.read_history`.
"""

from pricing.files.chain_reader import read_chain

__all__ = ["read_chain"]
