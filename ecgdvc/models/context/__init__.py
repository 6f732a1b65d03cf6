"""Our own classifier, which sees each beat beside its patient's usual beat and rhythm."""
