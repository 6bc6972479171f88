"""One folder for each way of turning commands into motion. Its `__init__.py` describes it."""
