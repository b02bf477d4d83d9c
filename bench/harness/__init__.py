"""What the suites share: a server, data, queries and results."""
