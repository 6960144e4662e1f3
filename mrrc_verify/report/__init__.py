"""A page that plays a plan or a counterexample, in one file that works offline."""
