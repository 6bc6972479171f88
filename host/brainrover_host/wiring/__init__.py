"""A robot's wiring, from its settings: as a table, and as a picture."""
