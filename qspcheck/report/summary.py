# MOVED
from qspcheck.report.account import failure_text, verdict_blocks

__all__ = ["failure_text", "verdict_blocks"]
