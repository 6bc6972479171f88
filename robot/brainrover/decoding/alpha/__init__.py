"""Eye-closure codes and the eye-closure switch, read from the alpha rhythm."""
