"""Verification against independent answers, the figures of other programs, and speed runs beside them."""
