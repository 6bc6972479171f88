"""Drivers for the motors, sonars, arm, camera, button and sounds."""
