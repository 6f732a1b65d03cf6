"""Stretches labelled frame by frame, for the rhythm network."""
