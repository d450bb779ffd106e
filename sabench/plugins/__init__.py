"""Finding users' code, and running it where it can harm no other result."""
