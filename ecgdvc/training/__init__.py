"""Lightning modules, trainer set-up and training data."""
