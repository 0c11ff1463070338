"""The inside of `advise`: what a plan costs on a trip of any length, and the search for one."""
