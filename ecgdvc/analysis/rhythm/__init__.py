"""What the heart does over time: rhythms and episodes."""
