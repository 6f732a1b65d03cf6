"""The beat classifiers' contract, registry and store, then a file or folder for each."""
