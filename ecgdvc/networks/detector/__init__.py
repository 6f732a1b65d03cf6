"""Finds each QRS, and the signal that cannot be read."""
