"""A chip that real software talks to as it runs. `run` and `linux` share this."""
