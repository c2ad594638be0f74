"""A gear with its mate: geometry, backlash, and how the real flanks run."""
