"""The Gymnasium ids. Each is an environment with some of its arguments filled in."""

from typing import Any

import gymnasium

from ski_env.datasets import AIRCRAFT, HOTEL

TRIP_IDS: dict[str, dict[str, Any]] = {
    "MultiSkiRental-v0": {"scenario": "paper"},
    "MultiSkiRentalAdversary-v0": {"scenario": "paper", "sigma": 150, "adversary": 0.3},
    "MultiSkiRentalHard-v0": {"scenario": "hard"},
    "MultiSkiRentalSafe-v0": {"scenario": "hard", "robustness": 4},
    # Every length is as likely, and the prediction never changes, so it tells nothing.
    "MultiSkiRentalWorst-v0": {
        "menu": "transit",
        "durations": list(range(1, 401)),
        "predictions": [30] * 400,
    },
    "MultiSkiRentalHotel-v0": {"menu": "transit", "durations": HOTEL, "horizon": 100},
    "RentOrBuy-v0": {"scenario": "rent-or-buy"},
    "RentOrBuyNoisy-v0": {"scenario": "rent-or-buy", "sigma": 200},
}
PERMIT_IDS: dict[str, dict[str, Any]] = {
    "ParkingPermit-v0": {"scenario": "spells"},
    "ParkingPermitAircraft-v0": {"menu": "transit", "calendars": AIRCRAFT},
}


def register() -> None:
    """Make the ids known to Gymnasium, each with a twin in purchase steps."""
    for ids, single, vector in (
        (TRIP_IDS, "ski_env:SkiRentalEnv", "ski_env:SkiRentalVectorEnv"),
        (PERMIT_IDS, "ski_env:ParkingPermitEnv", "ski_env:ParkingPermitVectorEnv"),
    ):
        for name, arguments in ids.items():
            twin = name.replace("-v", "Purchase-v")
            for own, kwargs in (name, arguments), (twin, arguments | {"step": "purchase"}):
                gymnasium.register(own, single, vector_entry_point=vector, kwargs=kwargs)
