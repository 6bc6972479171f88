"""One module for each `brainrover` command."""
