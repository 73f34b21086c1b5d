"""What a run leaves for people: findings, logs, plots and progress."""
