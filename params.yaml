# The model that `dvc repro` trains and scores: any name under `models`.
model: cnn

data:
  source: physionet  # or `simulated`: a small generated cohort, for machines with no data

# Patients and their roles. A record appears once. Preferred leads go first, where present.
datasets:
  mitdb:  # de Chazal's DS1 (train and validation) and DS2 (test)
    database: mitdb
    leads: [MLII]
    train: [101, 106, 108, 109, 112, 115, 116, 119, 122, 124, 201, 203, 207, 208, 209, 215, 220, 230]
    validation: [114, 118, 205, 223]
    test: [100, 103, 105, 111, 113, 117, 121, 123, 200, 202, 210, 212, 213, 214, 219, 221, 222, 228, 231, 232, 233, 234]
  paced:
    database: mitdb
    leads: [MLII]
    train: [102, 217]
    validation: []
    test: [104, 107]
  svdb:
    database: svdb
    leads: [ECG1]
    train: [800, 802, 806, 808, 810, 821, 823, 825, 829, 841, 843, 847, 849, 851, 855, 857, 859, 863, 865, 867, 871, 873, 875, 879, 881, 883, 887, 889, 891]
    validation: [804, 812, 827, 845, 853, 861, 869, 877, 885, 893]
    test: []

preprocess:
  mains_hz: null  # 50 or 60 notches out hum before each model's own filters

training:
  seed: 1
  accelerator: auto  # auto, cpu or cuda
  devices: 1
  precision: 32-true  # or 16-mixed, bf16-mixed
  threads: 1  # a fixed count gives the same weights on machines of any size

evaluate:
  dataset: mitdb
  without: [232]  # S is also given without these: 232 holds three quarters of DS2's S beats
  bootstrap_draws: 2000

models: {}
