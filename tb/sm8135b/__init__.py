"""The bench and tests of the SM8135B."""
