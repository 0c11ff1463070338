"""OPT, the least cost with hindsight: of one trip, and of scattered days. `Menu` offers both."""
