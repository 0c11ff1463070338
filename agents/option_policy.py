"""`OptionPolicy`. Users' saved models name it by this file's path, so the file must not move."""

from typing import Any

import numpy as np
import torch
from stable_baselines3.common.policies import ActorCriticPolicy
from torch import Tensor, nn

from agents.networks.shared import CRITIC_WIDTH, NEVER, SharedNetwork, kind_of
from agents.networks.soap import Soap
from agents.playing.flow import prior
from ski_env.plumbing.checks import InputError


class _WithPrior(SharedNetwork):
    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        scores, state = super().forward(observations)
        return scores + prior(observations), state


class OnOptions:
    """Mixed into an actor-critic policy, with or without masks. See `OptionPolicy`.

    It works out chances itself, as torch's distributions would take a fifth of the time.
    """

    mlp_extractor: Any
    action_net: Any

    def __init__(self, *arguments: Any, network: Any = None, **keywords: Any) -> None:
        self._network = network
        keywords.setdefault("net_arch", [32])
        if not (isinstance(keywords["net_arch"], list) and len(keywords["net_arch"]) == 1):
            raise InputError("OptionPolicy's layers have one width, so give net_arch=[width].")
        if keywords.get("optimizer_class") in (None, torch.optim.RMSprop):  # which A2C asks for
            keywords |= {"optimizer_class": Soap, "optimizer_kwargs": {}}
        super().__init__(*arguments, **keywords)

    def _build(self: Any, lr_schedule: Any) -> None:
        kind = kind_of(self)
        network = self._network or (SharedNetwork if kind == "permit" else _WithPrior)
        self.mlp_extractor = network(self.net_arch[0], kind)
        self.action_net, self.value_net = nn.Identity(), nn.Linear(CRITIC_WIDTH, 1)
        self.optimizer = self.optimizer_class(
            self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs
        )

    def _judge(self: Any, observations: Any, masks: Any) -> tuple[Tensor, Tensor]:
        """The options' log chances, and the state's value."""
        scores, state = self.mlp_extractor(self.extract_features(observations))
        if masks is not None:
            scores = scores.masked_fill(torch.as_tensor(masks) == 0, NEVER)
        return scores.log_softmax(1), self.value_net(state)

    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logs, values = self._judge(obs, action_masks)
        if deterministic:
            actions = logs.argmax(1)
        else:
            # The first option at which the running sum of chances reaches a uniform draw.
            sums = logs.softmax(1).cumsum(1)
            draws = 1 - torch.rand(len(sums), 1, device=sums.device)
            actions = (sums < draws * sums[:, -1:]).sum(1)
        return actions, values, logs.gather(1, actions[:, None])[:, 0]

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logs, values = self._judge(obs, action_masks)
        return values, logs.gather(1, actions[:, None])[:, 0], -(logs.softmax(1) * logs).sum(1)


class OptionPolicy(OnOptions, ActorCriticPolicy):
    """For stable-baselines3's PPO and A2C: one small network that scores every option alike.

    No weight depends on the number of options, so a trained model plays a menu of any size. On a
    trip, each option's chance begins inverse to its price. `policy_kwargs` may set `net_arch`, as
    [width], and an `optimizer_class` in place of SOAP.
    """

    plays_any_menu = True

    def obs_to_tensor(self, observation: Any) -> tuple[Tensor, bool]:
        """The observations of a menu of any size as a batch, and whether they came as one."""
        tensor = torch.tensor(np.asarray(observation, np.float32), device=self.device)
        return torch.atleast_2d(tensor), tensor.ndim > 1
