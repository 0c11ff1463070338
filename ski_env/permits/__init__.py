"""Scattered days: Meyerson's parking permit problem, in which only some of the days are needed.

`Menu` uses the optimum in here, so this file imports nothing. The environments are
`ski_env.ParkingPermitEnv` and `ski_env.ParkingPermitVectorEnv`.
"""
