"""From a verified plan to what each robot runs: its strategy, controllers and executor."""
