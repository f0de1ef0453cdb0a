"""How loggers spell sensors, units and dates. Every stage uses these."""
