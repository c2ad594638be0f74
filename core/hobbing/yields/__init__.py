"""The yield of a lot: drawn parts, their blended surfaces, their values and verdicts."""
