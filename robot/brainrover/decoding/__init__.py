"""From samples to decisions: filters, paradigms and the model bundle."""
