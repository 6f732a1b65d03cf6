"""The types, labels, settings and file handling that everything else stands on."""
