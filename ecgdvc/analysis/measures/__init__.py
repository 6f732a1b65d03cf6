"""Figures measured on the labelled beats."""
