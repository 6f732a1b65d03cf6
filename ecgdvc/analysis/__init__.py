"""One recording, from samples to labelled beats and their summary."""
