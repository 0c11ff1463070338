"""Training on a wide family of menus and calendars, so as to serve any."""
