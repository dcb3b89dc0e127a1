"""Scenarios: the schema, YAML, tables and units."""
