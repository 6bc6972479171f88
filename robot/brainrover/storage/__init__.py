"""Files on disk: the data folder, the files that ship, and safe writes."""
