"""From intents to motion: the controllers and the safety gate."""
