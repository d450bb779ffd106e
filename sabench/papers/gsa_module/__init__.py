"""The manual of gsa-module 0.9 (Wicaksono 2017)."""
