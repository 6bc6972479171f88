"""One folder for each kind of EEG board. Its `__init__.py` has `BOARD`."""
