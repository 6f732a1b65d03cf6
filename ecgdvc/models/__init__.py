"""One file per beat classifier, and their registry."""
