"""What every other package builds on: messages, devices, errors, time and physical facts."""
