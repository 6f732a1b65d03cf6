"""The detector in torch, and the batches that it learns from."""
