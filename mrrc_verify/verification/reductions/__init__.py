"""Make a query smaller without changing its answer, and carry a counterexample back."""
