"""Rhythms composed of P waves and QRS-T complexes, each laid on a clock of its own."""
