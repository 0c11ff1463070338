# MaskablePPO in day steps. examples/train_day_steps.py gives the reasons for these settings.
default: &default
  env_kwargs: {step: day}
  policy: MlpPolicy
  n_timesteps: 2_600_000
  n_envs: 128
  n_steps: 512
  batch_size: 2048
  n_epochs: 3
  gamma: 1.0
  gae_lambda: 1.0
  learning_rate: lin_0.003

MultiSkiRentalHard-v0:
  <<: *default
  n_timesteps: 6_000_000

ParkingPermit-v0:
  <<: *default
  n_timesteps: 5_000_000
