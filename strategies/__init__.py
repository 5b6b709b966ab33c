"""Another name for `qspcheck.strategies`."""

from qspcheck.strategies import *  # noqa: F403
from qspcheck.strategies import __all__ as __all__
