"""Does a sync plan hold? The automaton of its executions, and the way to a model checker."""
