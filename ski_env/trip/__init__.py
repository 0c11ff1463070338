"""One unbroken trip of unknown length. Start at `env`; `rules` has what happens in a day."""
