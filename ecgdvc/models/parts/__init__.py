"""What several of the papers' models are built from."""
