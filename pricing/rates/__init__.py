"""Yield curves, rate contracts, rate models and their trees."""

from importlib import import_module
from pkgutil import iter_modules

__all__: list[str] = []
for _info in iter_modules(__path__):
    _module = import_module(f"{__name__}.{_info.name}")
    for _name in getattr(_module, "__all__", ()):
        globals()[_name] = getattr(_module, _name)
        __all__.append(_name)
