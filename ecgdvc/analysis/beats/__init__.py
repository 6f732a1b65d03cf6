"""Finds and labels a recording's beats."""
