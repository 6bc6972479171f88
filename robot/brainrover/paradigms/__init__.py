"""One folder for each way of giving commands. Its `__init__.py` describes it."""
