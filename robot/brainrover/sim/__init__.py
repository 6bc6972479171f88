"""A simulated world, wearer and devices for the real loop to drive."""
