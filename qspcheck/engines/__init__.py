"""A goal, the ways of looking for it, and one scheduler."""
