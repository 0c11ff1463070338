"""The published algorithms and the rules of thumb, a file for each family."""
