"""The scenario file, section by section. Attribute docstrings become the scenario reference."""
