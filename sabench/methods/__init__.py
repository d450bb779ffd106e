"""Estimators, by family. `registry.py` lists them."""
