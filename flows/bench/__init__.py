"""The benchmark of a chip: our bench, and the others that it is timed against."""
