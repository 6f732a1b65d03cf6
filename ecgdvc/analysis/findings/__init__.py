"""What a recording shows, as one list, gravest first, and the verdict that follows from it."""
