collect_ignore = ["toy"]
