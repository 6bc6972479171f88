"""Finding coloured objects in the camera's picture."""
