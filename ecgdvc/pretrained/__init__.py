"""Copies of the shipped pipeline's networks, and the runtime that opens them."""
