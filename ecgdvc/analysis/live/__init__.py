"""The same analysis, on a signal that is still arriving."""
