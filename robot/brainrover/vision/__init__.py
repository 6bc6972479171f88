"""What the camera's picture shows: coloured objects, the marker, free floor, and turning."""
