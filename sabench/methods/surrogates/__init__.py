"""`auto`, and the fits from which indices are read."""
