"""Reaching a robot over SSH: models, releases and card images."""
