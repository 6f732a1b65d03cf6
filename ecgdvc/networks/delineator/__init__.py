"""Marks each beat's P, QRS and T waves."""
