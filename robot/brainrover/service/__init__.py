"""The long-running program around the loop: settings, models, logs and the watchdog."""
