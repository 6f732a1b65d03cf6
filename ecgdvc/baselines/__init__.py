"""The classic QRS detectors that the papers use, for the studies."""
