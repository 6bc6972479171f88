"""From samples to decisions: the filters that paradigms share, models, and the pipeline."""
