# MOVED
from qspcheck.report.html import fragment

__all__ = ["fragment"]
