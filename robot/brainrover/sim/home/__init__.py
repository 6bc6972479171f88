"""The `home` course: two furnished rooms, what the camera sees there, and the errand."""
