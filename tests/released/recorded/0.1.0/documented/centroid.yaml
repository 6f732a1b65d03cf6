models:
  centroid:
    datasets: [mitdb]
    features:
      window_s: 0.3
    train:
      rhythm_weight: 8
