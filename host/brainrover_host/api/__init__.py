"""The Python API. `brainrover_host` offers its names, and the commands call it."""
