"""A folder a command. Each stands on the rest of `flows`, and none imports another."""
