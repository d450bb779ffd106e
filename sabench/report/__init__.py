"""Pages, and the figures of a study, from stored results alone."""
