"""One module for each `brainrover-robot` command."""
