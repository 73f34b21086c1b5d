collect_ignore = ["first"]
