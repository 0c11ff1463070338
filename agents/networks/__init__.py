"""The torch side of our networks. Playing a saved agent needs none of it."""
