"""Bookings and cut-offs."""
