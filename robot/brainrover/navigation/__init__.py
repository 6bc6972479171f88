"""Ways of steering that several controllers can use."""
