"""A cheapest run, without building the product of all robots."""
