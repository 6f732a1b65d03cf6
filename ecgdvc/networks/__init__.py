"""The shipped networks that classify no beats, each with its training beside it."""
