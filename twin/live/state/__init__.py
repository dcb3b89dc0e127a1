"""The operation as it stands, as tables: saved by a run or exported by a user, and brought up to date by events."""
