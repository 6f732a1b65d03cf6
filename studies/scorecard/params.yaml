# The folds' networks train as the shipped ones do, but for these numbers of steps.
full:
  classifier_steps: 3000
  rhythm_steps: null  # as in params.yaml
short:
  classifier_steps: 1200
  rhythm_steps: 1500
