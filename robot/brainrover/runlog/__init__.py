"""Run logs in MCAP: writing, reading and the disk quota."""
