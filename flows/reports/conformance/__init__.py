"""The verdicts of `ledverif conform`: as a table, JSON, JUnit and a page."""
