"""Checking each part of a robot, and calibrating its wheels and arm."""
