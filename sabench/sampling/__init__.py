"""Designs, which choose the points and know their layout."""
