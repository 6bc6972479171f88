"""The `maze` course: its layout, its arm and camera, and its errand."""
