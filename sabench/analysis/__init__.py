"""The one way from runs to a result, and the Python functions that take it."""
