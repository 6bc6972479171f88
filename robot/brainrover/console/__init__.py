"""The wearer's web console and the HTTP API."""
