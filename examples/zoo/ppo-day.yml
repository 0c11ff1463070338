# PPO in day steps, for a short run. MaskablePPO learns this form faster.
default:
  env_kwargs: {step: day}
  policy: MlpPolicy
  n_timesteps: 1_000_000
  n_envs: 64
  n_steps: 512
  batch_size: 2048
  n_epochs: 3
  gamma: 1.0
  gae_lambda: 1.0
  learning_rate: lin_0.003
