"""The shared network in torch, and DQN's policy on it. PPO's is in option_policy.py."""

from typing import Any

import torch
from stable_baselines3.dqn.policies import DQNPolicy, QNetwork
from torch import Tensor, nn
from torch.nn import functional

from agents.playing.network import Weights, shapes
from agents.playing.perception import BY_KIND, problem_with_spaces
from ski_env.plumbing.checks import InputError

CRITIC_WIDTH = 64
PADDING = 1e4
"""What fills the blocks of the options that a menu lacks, in a batch of menus of several sizes."""
NEVER = -1e8
"""The score of an option that cannot be chosen."""
Q_SCALE = 0.01
"""DQN's rewards and values are in this unit. Its Huber loss stops growing as a square past an
error of 1, and would otherwise play down the rare, large ratios that make up much of the mean."""


class SharedNetwork(nn.Module):
    """`playing.network`, plus the features from which a critic values the state.

    `kind` is the agent's, as in agent.json. It says which environment's observations come in.
    """

    def __init__(self, width: int, kind: str | None = None) -> None:
        super().__init__()
        seen = BY_KIND[kind].observation
        self._shield_features = [
            torch.tensor([name in seen.SHIELD_FEATURES for name in features])
            for features in (seen.GLOBAL_FEATURES, seen.OPTION_FEATURES)
        ]
        self.shared = nn.Linear(seen.GLOBALS, width)
        self.option = nn.Linear(seen.PER_OPTION, width, bias=False)
        self.context = nn.Linear(2 * width, width)
        self.hidden = nn.Linear(width, width, bias=False)
        self.score = nn.Linear(width, 1, bias=False)
        self.critic = nn.Sequential(
            nn.Linear(seen.GLOBALS + 2 * width, CRITIC_WIDTH),
            nn.ReLU(),
            nn.Linear(CRITIC_WIDTH, CRITIC_WIDTH),
            nn.ReLU(),
        )
        with torch.no_grad():
            self.score.weight *= 0.01
            # Without a shield these stay zero, so that a shield met later does not confuse it.
            self.shared.weight[:, self._shield_features[0]] = 0
            self.option.weight[:, self._shield_features[1]] = 0

    def _split(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        """The global features, and the options' blocks."""
        first, each = self.shared.in_features, self.option.in_features
        return observations[:, :first], observations[:, first:].reshape(len(observations), -1, each)

    def _arrays(self) -> Weights:
        state = self.state_dict()
        return {name: state[name].cpu().numpy().copy() for name in shapes(self.hidden.in_features)}

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        common, blocks = self._split(observations)
        by_option = blocks.transpose(0, 1).contiguous()  # pooling is quickest along the first axis
        embedded = self.option(by_option).add_(self.shared(common)).relu_()
        menu = torch.cat((embedded.mean(0), embedded.amax(0)), 1)
        hidden = self.hidden(embedded).add_(self.context(menu)).relu_()
        return self.score(hidden)[..., 0].T.contiguous(), self.critic(torch.cat((common, menu), 1))

    def forward_actor(self, observations: Tensor) -> Tensor:
        return self(observations)[0]

    def forward_critic(self, observations: Tensor) -> Tensor:
        return self(observations)[1]


class _Standardizer(nn.Module):
    """Gives each feature a mean near 0 and a deviation near 1."""

    mean: Tensor
    scale: Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(size))
        self.register_buffer("scale", torch.ones(size))

    def fit(self, sample: Tensor, shield_features: Tensor) -> None:
        self.mean[:], self.scale[:] = sample.mean(0), 1 / sample.std(0).clamp(min=0.2)
        self.scale[shield_features & ~sample.any(0)] = 0

    def forward(self, features: Tensor) -> Tensor:
        return (features - self.mean) * self.scale


class PackedNetwork(SharedNetwork):
    """The same network on standardized features, and on the options of a batch laid end to end.

    So a batch may mix menus of several sizes, and `PADDING` neither counts nor takes time.
    """

    def __init__(self, width: int, kind: str | None = None) -> None:
        super().__init__(width, kind)
        self.standard_common = _Standardizer(self.shared.in_features)
        self.standard_block = _Standardizer(self.option.in_features)

    def standardize(self, observations: Tensor) -> None:
        """Take the features' means and deviations from these observations."""
        common, blocks = self._split(observations)
        self.standard_common.fit(common, self._shield_features[0])
        self.standard_block.fit(blocks[blocks[..., 0] != PADDING], self._shield_features[1])

    def _arrays(self) -> Weights:
        """The arrays with the standardization folded in, so that they take raw features."""
        arrays = super()._arrays()
        for layer, standard in ("shared", self.standard_common), ("option", self.standard_block):
            arrays[f"{layer}.weight"] *= standard.scale.numpy()
            arrays["shared.bias"] -= arrays[f"{layer}.weight"] @ standard.mean.numpy()
        return arrays

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        common, blocks = self._split(observations)
        real = blocks[..., 0] != PADDING
        places = real.flatten().nonzero()[:, 0]  # of the real options, among all the blocks
        rows = places // real.shape[1]  # the observation that each is from
        sizes = real.sum(1)
        starts = sizes.cumsum(0) - sizes  # where each observation's options begin

        common = self.standard_common(common)
        options = self.standard_block(blocks.flatten(0, 1).index_select(0, places))
        inputs = torch.cat((common.index_select(0, rows), options), 1)
        first_layer = torch.cat((self.shared.weight, self.option.weight), 1)
        embedded = functional.linear(inputs, first_layer, self.shared.bias).relu_()

        # The mean and the maximum over each menu.
        each = torch.arange(len(places))
        pools = [functional.embedding_bag(each, embedded, starts, mode=m) for m in ("mean", "max")]
        menu = torch.cat(pools, 1)

        hidden = self.context(menu).index_select(0, rows).addmm_(embedded, self.hidden.weight.T)
        scores = hidden.new_full((real.numel(),), NEVER)
        scores.index_copy_(0, places, hidden.relu_() @ self.score.weight[0])
        return scores.view_as(real), self.critic(torch.cat((common, menu), 1))


def kind_of(policy: Any) -> str | None:
    """The kind of agent that a policy's spaces are those of."""
    problem = problem_with_spaces(policy.observation_space, policy.action_space)
    if problem is None:
        raise InputError(
            f"{type(policy).__name__} needs the environment's own observation and action, but got "
            f"the shape {policy.observation_space.shape} and {policy.action_space}."
        )
    return problem.kinds[0]


class _Dueling(nn.Module):
    """An option's Q is the state's value, less how far its score is below the best."""

    def __init__(self, width: int, kind: str | None = None) -> None:
        super().__init__()
        self.network, self.value = SharedNetwork(width, kind), nn.Linear(CRITIC_WIDTH, 1)

    def forward(self, observations: Tensor) -> Tensor:
        scores, state = self.network(observations)
        return Q_SCALE * (self.value(state) + scores - scores.max(1, keepdim=True).values)


class SharedQPolicy(DQNPolicy):
    """For DQN: the scores are the advantages of a dueling network."""

    def make_q_net(self) -> QNetwork:
        network: Any = super().make_q_net()
        network.q_net = _Dueling(self.net_arch[0], kind_of(self))
        return network


def export(policy: nn.Module) -> Weights:
    """The arrays that `playing.network` needs, from any of these policies."""
    network = next(module for module in policy.modules() if isinstance(module, SharedNetwork))
    return network._arrays()
