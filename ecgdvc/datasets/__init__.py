"""The data that training and scoring use, from its sources to prepared tables."""
