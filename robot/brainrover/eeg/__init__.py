"""EEG sources, the sample clock and signal quality."""
