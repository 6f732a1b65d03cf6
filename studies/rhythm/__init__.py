"""The studies of the rhythm network."""
