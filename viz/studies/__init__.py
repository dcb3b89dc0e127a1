"""Pictures and reports of replications, comparisons and sweeps."""
