# The folds' networks train as the shipped ones do, but for these numbers of steps.
full:
  classifier_steps: 3000
  rhythm_steps: null  # as in params.yaml, from the shared base. With a number, it starts from nothing
short:
  classifier_steps: 1200
  rhythm_steps: 1500
