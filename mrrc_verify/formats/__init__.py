"""Files besides the problem's own: the robots' strategies, trajectories, imports and exports."""
