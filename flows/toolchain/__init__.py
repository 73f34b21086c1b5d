"""Finding the outside programs, building with them, running what they build, and caching it."""
