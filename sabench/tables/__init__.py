"""Reading a table of runs as people save it, or saying why it cannot be read."""
