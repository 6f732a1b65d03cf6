"""The binary formats that recorders write."""
