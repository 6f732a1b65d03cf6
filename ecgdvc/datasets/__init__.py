"""Databases, splits, beat tables and the simulated cohort."""
