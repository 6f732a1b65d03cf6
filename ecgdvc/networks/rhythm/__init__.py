"""Tells, four times a second, which rhythm the signal shows."""
