"""What is ParkingPermit-v0's own. test_env.py and test_vector.py hold it to the shared contract."""

import math

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

from ski_env import InputError, Menu
from ski_env.permits.observation import GLOBAL_FEATURES, GLOBALS, OPTION_FEATURES, SHIELD_FEATURES
from ski_env.permits.observer import Observer
from ski_env.permits.setting import PermitSetting, useful_options
from ski_env.problems import problem_of
from tests.calendars import every_calendar, opts, random_calendars, random_menu, rollout

ID = "ParkingPermit-v0"
MENU = [(1, 2), (7, 7), (30, 15)]


def test_an_episode_by_hand():
    env = gym.make(ID, menu=[(1, 2), (3, 3)], calendars=[[0, 1, 0, 1, 1, 0]], forecasts=[0.3] * 6)
    infos = [env.reset()[1]]
    steps = [env.step(action) for action in (1, 1, 0, 0, 0, 1)]
    infos += [info for *_, info in steps]
    assert [reward * 5 for _, reward, *_ in steps] == pytest.approx([0, -3, 0, 0, -2, 0])
    assert [done for _, _, done, *_ in steps] == [False] * 5 + [True]
    assert [info["needed"] for info in infos] == [0, 1, 0, 1, 1, 0, 0]
    assert [info["covered"] for info in infos] == [0, 0, 4, 4, 4, 5, 5]
    assert [info["ratio"] for info in infos] == [0, 0, 1.5, 1.5, 1, 1, 1]
    assert [info["action_mask"].sum() for info in infos] == [1, 2, 1, 1, 2, 1, 1]
    assert infos[3]["history"].tolist() == [0, 1, 0, 1, 0, 0]
    assert infos[3]["forecast"].tolist() == [0.3] * 6
    trip = gym.make("MultiSkiRental-v0").reset()[1].keys()
    assert infos[0].keys() == trip - {"prediction"} | {"forecast", "needed", "history"}


def test_features_by_hand():
    calendar = [1, 0, 1, 1] + [0] * 6
    env = gym.make(ID, menu=MENU, calendars=[calendar], forecasts=0.5, step="purchase")
    env.reset()
    env.step(0)
    obs = env.step(0)[0]  # day 4, with 7 days left; 4 is spent, and opt is 6
    seen = dict(zip(GLOBAL_FEATURES, obs, strict=False))
    week = dict(zip(OPTION_FEATURES, obs[GLOBALS:].reshape(3, -1)[1], strict=True))
    assert seen["spent/opt(today)"] == pytest.approx(math.log(1 + 4 / 6))
    assert seen["needed/forecast"] == pytest.approx(math.log(4 / 3))
    assert seen["long-run rate"] == pytest.approx(3.5 / 9)
    assert week["cost/tickets by forecast"] == pytest.approx(math.log(3.5 / 4))
    assert week["cost/tickets by own length"] == pytest.approx(math.log(3.5 / (1 + 6 * 3 / 4)))
    assert week["opt's rise/cost"] == pytest.approx(6 / 7)
    assert week["trust's regret/cost"] < 0 == week["trust's regret/ticket"]
    assert not any((seen | week)[name] or seen[name] for name in SHIELD_FEATURES)


@pytest.mark.parametrize("step", ["day", "purchase"])
@pytest.mark.parametrize("seed", range(4))
def test_calendars_that_agree_up_to_a_day_look_the_same_up_to_that_day(seed, step):
    rng = np.random.default_rng(seed)
    one, other = random_calendars(rng, 2, 90)
    one[0], day = 1, int(rng.integers(20, 70))
    other[: day + 1], other[day] = one[: day + 1], 1 - one[day]
    env = gym.make(ID, horizon=90, step=step, reward="increment", robustness=5 if seed else None)
    runs = [rollout(env, seed=seed, options={"calendar": own}) for own in (one, other)]
    early = [[result for result in run if result[4]["day"] <= day] for run in runs]
    assert data_equivalence(*early, exact=True)
    assert not data_equivalence(*runs)


def test_a_purchase_looks_the_same_in_both_step_modes():
    def decisions(step):
        env = gym.make(ID, step=step, robustness=5)
        (obs, info), done, seen = env.reset(seed=2), False, []
        while not done:
            if info["needed"] and info["covered"] < info["day"]:
                seen.append((obs, info["day"], info["spent"], info["history"]))
            obs, _, done, _, info = env.step(len(seen) % 3)
        return seen

    assert len(decisions("day")) > 10
    assert data_equivalence(decisions("day"), decisions("purchase"), exact=True)


def highest_ratio(menu, calendars, rho, choose):
    """Over every day of every calendar."""
    count, horizon = calendars.shape
    env = gym.make_vec(ID, count, menu=menu, horizon=horizon, robustness=rho)
    info, worst = env.reset(options={"calendar": calendars})[1], 0
    for _ in range(horizon):
        info = env.step(choose(info["action_mask"]))[4]
        worst = max(worst, info["ratio"].max())
    return worst


@pytest.mark.parametrize("seed", range(8))
def test_the_shield_holds_hostile_agents_on_every_short_calendar_and_on_long_ones(seed):
    rng = np.random.default_rng(seed)
    menu = random_menu(rng, longest=8 if seed % 2 else 60, size=2 + seed % 3)
    rho = useful_options(menu) + seed % 3 / 2
    agents = (
        lambda masks: (masks * menu.costs).argmax(axis=1),
        lambda masks: masks.argmax(axis=1),
        lambda masks: rng.integers(len(menu), size=len(masks)),  # it ignores the mask
    )
    for calendars in every_calendar(10), random_calendars(rng, 30, 400):
        assert max(highest_ratio(menu, calendars, rho, agent) for agent in agents) <= rho + 1e-9


def test_the_shield_lets_an_agent_reach_its_bound():
    def dearest(masks):
        return (masks * [1, 2]).argmax(axis=1)

    assert highest_ratio([(1, 1), (6, 3)], every_calendar(6), 3, dearest) == pytest.approx(3)


@pytest.mark.parametrize("menu", [MENU, [(2, 3), (5, 6), (9, 20), (math.inf, 40)]])
def test_the_mask_is_the_shields_formula(menu):
    menu, rho, barred = Menu(menu), 3.4, 0
    useful = [days for days in menu.days if days != 9]
    env = gym.make(ID, menu=menu, robustness=rho, step="purchase")
    for seed in range(20):
        for *_, info in rollout(env, seed, seed=seed)[:-1]:
            day, opt = info["day"], opts(menu, info["history"][: info["day"]])
            for days, cost, shown in zip(menu.days, menu.costs, info["action_mask"], strict=True):
                terms = (day if days >= own else max(day + days - own, 0) for own in useful)
                allowance = (rho - 3) * opt[day] + sum(opt[int(t)] for t in terms)
                assert shown == (info["spent"] + cost <= allowance + 1e-9)
                barred += not shown
    assert barred > 20


@pytest.mark.parametrize(
    ("menu", "count"),
    [
        ("ski", 4),
        ([(1, 3), (1, 3), (1, 5)], 1),
        ([(1, 10), (3, 2), (8, 7), (math.inf, 30), (math.inf, 90)], 2),
        ([(2, 2), (5, 6), (7, 8.5)], 2),
    ],
)
def test_useful_options(menu, count):
    assert useful_options(menu) == count


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
@pytest.mark.parametrize("step", ["day", "purchase"])
def test_the_observer_needs_only_the_info(step, mode):
    arguments = {"step": step, "autoreset_mode": mode, "robustness": 5, "horizon": 40}
    arguments |= {"menu": MENU, "calendars": random_calendars(np.random.default_rng(0), 9, 40)}
    env, kept = gym.make_vec(ID, 6, forecasts=0.3, **arguments), Observer(5)
    obs, info = env.reset(seed=0)
    for i in range(300):
        for observer in [Observer(5)] + [kept] * (i % 50 < 5 or i % 50 == 49):
            assert data_equivalence(observer.see(info), (obs, info["action_mask"]), exact=True)
        obs, *_, info = env.step(np.arange(6) * i % 3)


def test_the_observer_refuses_infos_that_it_cannot_read():
    env = gym.make_vec(ID, 2)
    env.reset()
    for infos, cause in (
        (env.reset(options={"reset_mask": np.array([True, False])})[1], "blank"),
        (gym.make(ID).reset()[1], "a row per copy"),
        (gym.make_vec("RentOrBuy-v0").reset()[1], "unbroken trip"),
    ):
        with pytest.raises(InputError, match=cause):
            Observer().see(infos)


def test_spells_is_drawn_as_described():
    setting = PermitSetting()
    days, costs, calendars, forecasts = setting.drawn(1, 0, 4000)
    truth = setting.truthful().drawn(1, 0, 4000)
    assert days.min(axis=0).tolist() == [1, 3, 11, 45, 181]
    assert days.max(axis=0).tolist() == [1, 6, 23, 91, 362]
    exponents = np.log(costs[:, 4]) / np.log(days[:, 4])
    assert (exponents.min(), exponents.max()) == pytest.approx((0.5, 0.8), abs=0.002)
    assert (calendars == truth.calendars).all()
    chances = truth.forecasts
    assert (chances > 0.4).mean() == pytest.approx(0.4, abs=0.015)
    assert calendars[chances > 0.4].mean() == pytest.approx(0.7, abs=0.01)
    assert calendars[chances < 0.4].mean() == pytest.approx(0.075, abs=0.003)
    first_spell = (chances == chances[:, :1]).sum(axis=1)
    assert (first_spell.min(), first_spell.max()) == (4, 179)
    assert (forecasts == chances)[:, 0].mean() == pytest.approx(0.8 * 0.75, abs=0.02)
    sharp = PermitSetting(sigma=0).drawn(1, 0, 4000).forecasts
    assert (sharp == chances).all(axis=1).mean() == pytest.approx(0.8, abs=0.02)
    assert PermitSetting(horizon=1).drawn(1, 0, 100).calendars.all()


def test_the_default_forecast_knows_only_earlier_calendars():
    rng = np.random.default_rng(0)
    calendars = (rng.random((40, 70)) < np.where(np.arange(70) % 7 < 5, 0.9, 0.1)).astype(int)
    forecasts = PermitSetting(calendars=calendars).forecasts
    assert (forecasts[0] == 0.5).all()
    assert forecasts[1] == pytest.approx(calendars[0].mean())
    assert forecasts[-1].reshape(10, 7).mean(axis=0) == pytest.approx(
        [0.9] * 5 + [0.1] * 2, abs=0.05
    )
    calendars[20:] = 1
    assert (PermitSetting(calendars=calendars).forecasts[:21] == forecasts[:21]).all()
    noise = PermitSetting(calendars=rng.random((10, 300)) < 0.3).forecasts[-1]
    assert noise.std() < 0.04  # the days' own shares vary by 0.15


def test_listed_calendars_keep_their_forecasts():
    env = gym.make(ID, menu=MENU, calendars=np.eye(3), forecasts=np.eye(3) / 2)
    infos = [rollout(env, seed=seed)[-1][4] for seed in range(20)]
    assert all((info["forecast"] * 2 == info["history"]).all() for info in infos)
    assert {info["history"].argmax() for info in infos} == {0, 1, 2}


def test_a_file_of_dates(tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("id,date\na,2023-01-02\na,2023-12-31\na,2024-03-01\na,2024-12-31\n")
    calendars = gym.make(ID, calendars=path).unwrapped.setting.calendars
    assert [np.flatnonzero(row).tolist() for row in calendars] == [[1, 364], [60, 365]]


def test_pins_for_each_copy():
    env = gym.make_vec(ID, 2, horizon=3, step="purchase")
    info = env.reset(options={"calendar": [[0, 0, 1], [0, 1, 0]], "forecast": [0.1, 0.2, 0.3]})[1]
    assert (info["day"].tolist(), info["forecast"][:, 2].tolist()) == ([3, 2], [0.3, 0.3])


def test_a_hundred_thousand_days():
    calendar = np.arange(100_000) % 50 < 3
    env = gym.make(ID, menu="transit", calendars=[calendar], step="purchase", robustness=4)
    check_env(env.unwrapped, skip_render_check=True)
    (_, first), done = env.reset(), False
    while not done:
        obs, _, done, _, info = env.step(1)
    assert info["ratio"] == 1
    assert obs in env.observation_space
    assert (first["history"].sum(), info["history"].sum()) == (1, 6000)


def test_the_text_calendar():
    calendar = [0, 1, 0, 1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
    env = gym.make(ID, menu="transit", calendars=[calendar], step="purchase", render_mode="ansi")
    env.reset()
    env.step(2)
    env.step(0)
    title, row, _, *keys = env.render().splitlines()
    assert title == "After day 10: spent $38, OPT $30, ratio 1.267"
    assert row.strip() == "1 |.A-x---|-.B?   | < day 11"
    assert keys == ["A: 1 x 7 days at $28", "B: 1 x 1 day at $10"]


def scenario(menu=MENU, calendar=(0, 1, 1), forecast=0.5):
    return lambda rng: (menu, calendar, forecast)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"calendars": []}, "no calendars"),
        ({"calendars": [[1, 0], [0, 0]]}, "Calendar 2 is empty"),
        ({"calendars": [[1, 4, 6]]}, "day 2 has 4"),
        ({"calendars": [[1, 0], [1, 0, 1]]}, "lengths differ"),
        ({"calendars": [[1, 0]], "horizon": 3}, "lengths differ"),
        ({"calendars": [[1, 0]], "forecasts": [[0.5]]}, "lengths differ"),
        ({"calendars": [[1, 0]] * 2, "forecasts": [[0.5], [1, 1]]}, "lengths differ"),
        ({"calendars": [[1, 0]], "forecasts": [[0.5, 0.5]] * 2}, "1 calendars but 2 forecasts"),
        ({"calendars": [[1, 0]], "forecasts": [[0.5, 1.2]]}, "0 to 1, not 1.2 on day 2"),
        ({"calendars": [[1, 0]], "forecasts": [math.nan, 1]}, "0 to 1, not nan on day 1"),
        ({"calendars": [[1, 0]], "forecasts": -0.1}, "0 to 1, not -0.1"),
        ({"calendars": [[1, 0]], "forecasts": "high"}, "a chance from 0 to 1"),
        ({"calendars": [[1, 0]], "sigma": 0.1}, "no use"),
        ({"forecasts": [0.5]}, "need the calendars"),
        ({"sigma": 25}, "sigma must be 0 to 1"),
        ({"robustness": 4.99}, "useful options, which is 5"),
        ({"robustness": 3, "menu": "transit"}, "useful options, which is 4"),
        ({"scenario": "hard"}, "unbroken trips"),
        ({"scenario": "spell"}, "Did you mean 'spells'"),
        ({"durations": [3]}, "take calendars"),
        ({"scenario": scenario()}, "bad episode. The lengths differ.* horizon=3"),
        ({"scenario": scenario(calendar=[0] * 3), "horizon": 3}, "bad episode.* empty"),
        ({"scenario": scenario(forecast=7), "horizon": 3}, "bad episode.* 0 to 1"),
        ({"scenario": scenario(), "horizon": 3, "robustness": 2}, "useful options, which is 3"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(ID, **arguments).reset()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"calendar": [0, 0, 0]}, "empty"),
        ({"calendar": []}, "empty"),
        ({"calendar": [1, 0]}, "lengths differ"),
        ({"calendar": 5}, "a 0 or a 1"),
        ({"calendar": [[1, 0, 0]] * 2}, "one for each copy"),
        ({"forecast": [0.5] * 4}, "lengths differ"),
        ({"forecast": [0, 2, 0]}, "0 to 1"),
        ({"menu": "ski"}, "keep its size"),
        ({"menu": MENU}, "useful options, which is 3"),
    ],
)
def test_bad_pins(options, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(ID, menu=[(1, 1), (2, 9), (5, 3)], horizon=3, robustness=2).reset(options=options)


def test_the_arguments_tell_the_problem():
    for arguments in {"scenario": "spells"}, {"calendars": [[1]]}, {"scenario": scenario()}:
        assert problem_of(arguments) == "permits"
    for arguments in (
        {},
        {"scenario": "hard", "calendars": None},
        {"scenario": scenario(MENU, 3, 3)},
    ):
        assert problem_of(arguments) == "trip"
