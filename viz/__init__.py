"""Pictures, reports and animations."""
