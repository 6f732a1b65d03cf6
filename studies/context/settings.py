"""This folder's own parameters."""

from stages.params import Params


def study_params() -> Params:
    return Params.load("studies/context/params.yaml")
