"""What the data stages prepare for every model."""
