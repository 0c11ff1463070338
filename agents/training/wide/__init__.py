"""Training on a wide family of menus and calendars, so as to serve any.

Every episode draws its own menu (`menus.draw_menu`), and short menus are the most frequent. On
scattered days, about 60% of the steps have the calendars of `calendars` in place of `spells`:
sparse or dense, seasonal, weekly, drifting or bursty, with right or wrong forecasts.
"""
