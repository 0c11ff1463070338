# PPO against the adversary. examples/train_adversary.py gives the reasons for these settings.
# The zoo keeps a file open for each copy, so you may need `ulimit -n 2048` first.
default:
  env_kwargs: {step: purchase, adversary: 0.3, sigma: 150}
  policy: agents.OptionPolicy
  n_timesteps: 20_000_000
  n_envs: 1024
  n_steps: 16
  batch_size: 1024
  n_epochs: 1
  gamma: 1.0
  gae_lambda: 0.9
  ent_coef: 0.005
  learning_rate: lin_0.003
