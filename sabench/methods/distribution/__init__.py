"""Methods that look at the output's distribution beyond its variance."""
