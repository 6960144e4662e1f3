"""What each robot runs: its strategy, its controllers, and its side of the handshakes."""
