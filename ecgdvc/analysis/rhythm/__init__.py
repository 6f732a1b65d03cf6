"""What the beats add up to over time: episodes and grades."""
