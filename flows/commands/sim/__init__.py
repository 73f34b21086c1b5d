"""`ledverif sim`: the chips' test suites, and users' own."""
