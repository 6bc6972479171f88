"""The built-in driver for the OpenBCI Ganglion. It needs no compiled library."""
