"""Delivery waves and trips."""
