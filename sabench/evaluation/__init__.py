"""Running a costly model, so that no finished run is lost or repeated."""
