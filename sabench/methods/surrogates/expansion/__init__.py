"""A sparse sum of products of one-input functions: the fit behind `pce` and `auto`."""
