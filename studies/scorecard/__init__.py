"""One scorecard for the whole analyser, on people whom its classifying networks never met."""
