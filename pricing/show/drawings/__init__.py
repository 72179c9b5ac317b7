"""One module for each family of results. Importing it registers its drawings."""

from pricing.show.drawings import (  # noqa: F401
    asset_trees,
    grids,
    market_files,
    path_trees,
    rate_trees,
    two_assets,
)
