"""Further sensors, each a module with `SENSOR(config, clock)`: its driver, or None if not fitted.

The gate's rules and the status get its readings under its name, and one that grows old is a fault.
"""
