"""Other libraries' estimators as methods."""
