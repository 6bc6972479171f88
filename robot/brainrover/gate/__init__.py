"""The safety gate: a short core in `gate.py`, over the list of rules in `rules.py`."""
