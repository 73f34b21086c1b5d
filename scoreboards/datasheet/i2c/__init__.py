"""What any Fast-mode I²C target must do, whatever its registers mean."""
