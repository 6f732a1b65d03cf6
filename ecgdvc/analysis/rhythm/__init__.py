"""What the heart does over time: rhythms, episodes and grades."""
