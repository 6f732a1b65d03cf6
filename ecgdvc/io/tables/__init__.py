"""Samples in rows and columns: text, NumPy, MATLAB and Parquet."""
