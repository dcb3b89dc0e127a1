"""What a dispatcher hands out: the plan's page, run sheets and GPX files."""
