"""Tables of text: OpenBCI GUI files, BrainFlow dumps, ARFF, and CSV or TSV of any kind."""
