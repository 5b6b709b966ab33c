"""Runs both sides of a branch on one path, and joins them. `flow.py` has the rule.

Each class here builds on the one before: `Flow`, `Operations`, `Folds`, `Calls` and `Merger`.
"""
