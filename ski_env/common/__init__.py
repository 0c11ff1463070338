"""What the two problems share: Gymnasium's protocols, seeded draws, and users' arguments."""
