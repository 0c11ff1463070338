"""Loading and playing a saved agent, with numpy alone."""
