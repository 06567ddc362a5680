"""Which column holds which field, and what to say of the others."""
