"""Many recordings: their names, their files, and the processes that label them."""
