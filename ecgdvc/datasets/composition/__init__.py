"""Composes and augments the signals that our own networks train on."""
