"""Advice for buyers, which `ski-rental plan` prints. Nothing else depends on it."""
