"""The command line, simulator builds, file readers, synthesis and reports."""
