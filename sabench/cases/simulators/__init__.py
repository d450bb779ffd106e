"""Small models from textbooks that are not sums of products."""
