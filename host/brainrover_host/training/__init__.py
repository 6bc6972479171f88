"""Trainers: from labelled recordings to a model bundle and its verdict."""
