"""Labelled spans of rhythm, from each database's own marks."""
