"""Reaching a robot over SSH: models, recordings and releases."""
