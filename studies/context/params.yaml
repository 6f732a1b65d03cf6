# Settings of the studies of our own detector and classifier.
detector:
  datasets: [mitdb, paced, svdb]
  train:
    steps: 10000
    windows: 24
    optimizer: muon
    learning_rate: 0.02
    weight_decay: 0.02
    generated_share: 0.25

# Trained beside the pipeline's own `context`, with its settings but for these.
variants:
  second_seed: {seed_offset: 1, datasets: [mitdb, paced, svdb]}
  third_seed: {seed_offset: 2, datasets: [mitdb, paced, svdb]}
  ds1: {seed_offset: 0, datasets: [mitdb]}
  one_lead: {seed_offset: 0, datasets: [mitdb], features: {leads: first}, noise: false}

steady_rhythm:
  beats: 500
  rates_bpm: [35, 45, 60, 100, 140, 180]

bad_leads:
  duration_s: 60
  counts: [1, 4, 15]

noise:
  minutes: 10
  snrs_db: [24, 18, 12, 6, 0, -6]

adaptation:
  first_beats: [20, 50, 100, 200, 300]
  picked_beats: [5, 10, 20, 50]
  picked_at_once: 2
