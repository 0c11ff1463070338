# DQN in day steps, for a short run.
default:
  env_kwargs: {step: day}
  policy: MlpPolicy
  n_timesteps: 1_000_000
  n_envs: 64
  n_steps: 30  # the rewards that a target sums: enough to reach past some covered days
  batch_size: 512
  buffer_size: 600_000
  learning_starts: 10_000
  train_freq: 4
  target_update_interval: 5000
  exploration_fraction: 0.3
  exploration_final_eps: 0.02
  gamma: 1.0
  learning_rate: lin_0.003
