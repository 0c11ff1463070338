"""What has nothing to do with ski rental: checks of input, safe writes and compiling."""
