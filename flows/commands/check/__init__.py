"""`ledverif check`: whether a board's outputs are what the model expects from its inputs."""
