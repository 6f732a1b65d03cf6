"""The rhythm network in torch, and the batches that it learns from."""
