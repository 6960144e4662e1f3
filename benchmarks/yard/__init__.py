"""A broker and virtual vehicles on loopback, for the demonstration, the tests and the benchmark."""
