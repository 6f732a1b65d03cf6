"""What befalls a signal on its way to a network: other speeds, noise and artefact."""
