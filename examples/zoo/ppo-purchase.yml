# PPO in purchase steps. examples/train_purchase_steps.py gives the reasons for these settings.
default:
  env_kwargs: {step: purchase}
  policy: MlpPolicy
  n_timesteps: 1_000_000
  n_envs: 256
  n_steps: 32
  batch_size: 1024
  n_epochs: 4
  gamma: 1.0
  gae_lambda: 0.8
  learning_rate: lin_0.003
