"""The bench and tests of the AN30259A and AN30259C."""
