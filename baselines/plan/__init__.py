"""The command `plan`: its flags, and how it words its advice."""
