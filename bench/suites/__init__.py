"""The workloads, one group to a module."""
