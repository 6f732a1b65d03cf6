"""The studies of our own detector and classifier."""
