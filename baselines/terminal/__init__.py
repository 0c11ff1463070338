"""What the commands of both programs share: their flags, their frame and their printing."""
