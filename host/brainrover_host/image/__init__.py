"""Making an SD card: the official image with brainrover added, and writing it."""
