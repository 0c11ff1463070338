"""The work behind one command each: plan, frontier and reproduce."""
