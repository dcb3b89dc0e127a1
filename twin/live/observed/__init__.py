"""What really happened since a state's time, applied to it event by event."""
