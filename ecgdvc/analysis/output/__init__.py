"""The bytes of the files that hold a result: beat tables, annotations and the summary."""
