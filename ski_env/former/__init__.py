"""All that serves the names of earlier releases. `moved` is the table of them."""
