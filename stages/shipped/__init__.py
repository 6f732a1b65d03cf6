"""One script per stage of stages/shipped/dvc.yaml, run as `python -m stages.shipped.<name>`."""
