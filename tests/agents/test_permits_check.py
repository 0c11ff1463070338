import gymnasium as gym
import pytest
from stable_baselines3.common.env_checker import check_env


@pytest.mark.parametrize("arguments", [{}, {"step": "purchase", "robustness": 5}])
def test_stable_baselines3_accepts_scattered_days(arguments):
    check_env(gym.make("ski_env:ParkingPermit-v0", **arguments), skip_render_check=False)
