"""Forwarders, bookings and flights."""
