"""Benchmarks that run on the robot too. Its devices are simulated, and their cost is counted."""
