"""What every layer uses, and that knows nothing of robots: errors, limits, logs and plugins."""
