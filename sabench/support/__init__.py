"""Errors, options, YAML, atomic files and worker pools."""
