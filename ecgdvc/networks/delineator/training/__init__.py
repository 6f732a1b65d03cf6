"""The delineator in torch, and the windows that it learns from."""
