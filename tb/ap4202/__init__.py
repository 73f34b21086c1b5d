"""The bench and tests of the AP4202."""
