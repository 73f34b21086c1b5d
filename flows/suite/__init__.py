"""Running tests on the benches: ours, and users' own, from `ledverif sim`, pytest or a script."""
