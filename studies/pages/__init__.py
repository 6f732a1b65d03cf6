"""Tables and figures of the docs, generated from the files under metrics/."""
