"""Tables of text: OpenBCI GUI files, BrainFlow dumps, and CSV or TSV with named columns."""
