"""What the numbers stand for that a module worked out in floats when it was imported."""
