"""Arrays in, arrays out: filters, detectors, delineation and transforms."""
