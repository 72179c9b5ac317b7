"""How large a file may be. Thirty years of daily curves take under 1 MB, or 5 MB unpacked."""

from pricing.guards import InputError

MAX_BYTES = 20_000_000
MAX_CELLS = 2_000_000
REMEDY = "Keep only the dates and columns that you need."


def require_size(what: str, size: int) -> None:
    """Refuse a file, or the unpacked content of one, before it is read."""
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is {size / 1e6:,.1f} MB; the limit is {MAX_BYTES / 1e6:g} MB. {REMEDY}"
        )


def require_cells(file: str, count: int) -> None:
    """Refuse a small file that spans a huge, mostly empty, range."""
    if count > MAX_CELLS:
        raise InputError(f"{file} spans more than the limit of {MAX_CELLS:,} cells. {REMEDY}")
