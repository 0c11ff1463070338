"""What every environment shares, whatever its rules: Gymnasium's protocols, and user input."""
