"""Reading price lists, logs of trips and calendars, as people save and type them.

What is ambiguous or broken raises `InputError`, with the file, the line and the cause. What is
left out, or can be read but looks wrong, is a `FileWarning`.
"""

from ski_env.files.calendars import read_calendars, read_date
from ski_env.files.menus import load_menu, read_menu
from ski_env.files.table import FileWarning
from ski_env.files.trips import read_trips

__all__ = ["FileWarning", "load_menu", "read_calendars", "read_date", "read_menu", "read_trips"]
