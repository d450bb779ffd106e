"""The kinds of figure that show a study's replicates."""
