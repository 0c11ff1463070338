"""Four real price lists, all historical, with their sources."""

import math

from ski_env.menu import Menu

PRICE_LISTS = {
    # An outdoor recreation shop's rate board, undated (docslib.org/doc/12128798).
    # Its weekend counts as 2 days here, and its season as forever.
    "ski": Menu(
        [(1, 15), (2, 30), (7, 90), (math.inf, 200)], ["Day", "Weekend", "Week", "Season"], "$"
    ),
    # Toddy Tool Hire, a 2.3 kVA generator, 2024 (as listed in github.com/olto89/AskToddy).
    "generator": Menu([(1, 50), (2, 70), (3, 80), (7, 90)], currency="£"),
    # Chicago Transit Authority passes before May 2021 (transitchicago.com).
    "transit": Menu([(1, 10), (3, 20), (7, 28), (30, 100)], currency="$"),
    # AWS EC2 m4.large, Linux, us-east-1, November 2016, on demand and all upfront
    # (as listed in github.com/ilia-semenov/awspricingfull).
    "cloud": Menu(
        [(1, 2.88), (365, 603), (1095, 1173)],
        ["On demand", "Reserved 1 year", "Reserved 3 years"],
        "$",
        months=[0, 12, 36],
    ),
}
