"""`ecgdvc app`: the page that takes dropped files, and keeps their results."""
