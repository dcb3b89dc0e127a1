"""How many ULDs to hold under contract, on each lane and weekday."""
