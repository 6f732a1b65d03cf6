"""Recordings and annotations in and out, one file per format."""
