"""Reads recordings: `read` picks the format, and a folder below holds each family of readers."""
