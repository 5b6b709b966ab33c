# MOVED
from qspcheck.predicate.judge import HYPOTHESIS_SETTINGS as HYPOTHESIS_SETTINGS
