"""The benchmark: one frozen suite of tasks, so that two people's figures can be compared."""
