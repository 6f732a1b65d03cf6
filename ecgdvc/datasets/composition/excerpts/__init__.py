"""Varied stretches of annotated ECG, real and generated, on which our own networks train."""
