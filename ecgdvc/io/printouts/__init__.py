"""ECGs that were drawn for printing: the traces of a vector PDF."""
