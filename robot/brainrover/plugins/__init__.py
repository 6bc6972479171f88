"""What a paradigm, its decoder or a controller provides, and how each is found."""
