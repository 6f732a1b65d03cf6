"""One script per stage of studies/dvc.yaml, run as `python -m studies.<name>`."""
