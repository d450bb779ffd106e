"""EASI (Plischke 2010)."""
