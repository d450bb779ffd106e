"""Models that other people wrote and use, in set-ups of our own. They need the extra `real`."""
