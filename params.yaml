# The model that `dvc repro` trains and scores: any name under `models`.
model: context

data:
  source: physionet  # or `simulated`: a small generated cohort, for machines with no data
  noise: [bw, em, ma]  # nstdb records: first halves augment training, second halves stress models
  strips:  # cinc2017's hand-held ECGs, by their number; null trains `context` without them
    test: {divisor: 8, remainder: 1}
    validation: {divisor: 16, remainder: 3}
  time_lines: true  # ltafdb's sequences of beats, for `context` to train on
  simulated:
    patients: 4  # at most, in each split of each dataset
    duration_s: 180
    paced: [paced]  # the datasets whose patients have pacemakers

# Your own annotated WFDB databases, as `name: folder`. Use the name as a dataset's `database`.
folders: {}

# Patients and their roles. A record appears once. Preferred leads go first, where present.
datasets:
  mitdb:  # de Chazal's DS1 (train and validation) and DS2 (test)
    database: mitdb
    leads: [MLII]
    train: [101, 106, 108, 109, 112, 115, 118, 119, 122, 124, 201, 203, 207, 208, 209, 215, 223, 230]
    validation: [114, 116, 205, 220]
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
    train: [800, 802, 804, 806, 808, 810, 821, 823, 825, 829, 841, 843, 847, 849, 851, 855, 857, 859, 861, 863, 865, 867, 871, 873, 875, 879, 881, 883, 887, 889, 891]
    validation: [812, 827, 845, 853, 869, 877, 885, 893]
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

# The rhythm network, which stages/shipped/dvc.yaml trains.
rhythm:
  data:
    datasets: [mitdb, paced, svdb]  # beside the databases that only the shipped networks use
    folds: 3  # of people, which the scorecard holds out in turn
    same_person:
      mitdb: [[201, 202]]
      vfdb: [[418, 419], [428, 429, 430]]
  base:  # first, on the strips that lie in no fold
    steps: 32000
    windows: 64
    optimizer: muon
    learning_rate: 0.009
    weight_decay: 0.025
    generated_share: 0.48  # of the stretches, which are composed of P waves and QRS-Ts
    mimics: {late_waves: 0.1}  # ecgdvc/networks/rhythm/training/schedule.py has the others
  train:  # then on everyone
    steps: 7000
    windows: 64
    optimizer: muon
    learning_rate: 0.004
    weight_decay: 0.025
    generated_share: 0.38
    units: 64
    quantise: true  # export the inner convolutions in 8 bits
  decoder:  # ecgdvc/analysis/rhythm/settings.py says what each means
    rhythms:
      vf: {change_nats: 8, nats_per_s: -1}
      asystole: {change_nats: 4, nats_per_s: -1}
      vt: {change_nats: 4, nats_per_s: -2}
      av_block: {change_nats: 8, nats_per_s: 3}
      af: {change_nats: 20, nats_per_s: 1}
      svt: {change_nats: 6, nats_per_s: -1}
      idioventricular: {change_nats: 6, nats_per_s: 3}
      junctional: {change_nats: 10, nats_per_s: 4}
      other: {change_nats: 8, nats_per_s: 0}
      paced: {change_nats: 12, nats_per_s: 0}
      sinus: {change_nats: 0, nats_per_s: 0}
      unreadable: {change_nats: 3, nats_per_s: 2}
    other_chance: 0.25
    run_nats_per_s: {V: 24, S: 16}
    least_earliness: 0.12
    abrupt_onset: 0.13
    ectopy_weights: {S: [0.9, 0.5], V: [0.75, 0.2]}
    ectopy_shifts: {S: [-1.2, 1.5], V: [-2, 0]}
    live_shifts: {S: 0.3, V: 0.5}
    live_haste: 4
    cut_off_s: 0.15
    conduction_logits: {first_degree_block: 0.5, bundle_branch_block: 1, pre_excitation: 1.5}
    beats_nats_per_s: 3
    still_share: 0.3
    sight_s: 10
    arrest_s: 60

# Each model's `features` are computed once; a change under `train` reruns training alone.
models:
  context:
    datasets: [mitdb, paced, svdb]
    features:
      leads: all  # or first
      keep_spikes: false  # of pacemakers
    train:
      steps: 8000
      windows: 14
      window_beats: 36
      optimizer: muon  # or adamw
      learning_rate: 0.012
      weight_decay: 0.05
      generated_share: 0.35
      units: 48
      dropout: 0.1
      finds_artefacts: true  # learn which marks are on no beat
      class_shifts: {S: -0.1, V: -0.3, Q: -1}  # of the logits, chosen by cross-validation

  cnn:  # Acharya et al. 2017
    datasets: [mitdb]
    features:
      denoise: true  # the paper's set B; false is its set A
    train:
      epochs: 20
      batch_size: 128  # paper: 10
      learning_rate: 0.03  # paper: 0.003, for its smaller batch
      momentum: 0.7
      regularisation: 0.2
      balance: true  # fill the smaller classes with copies
      copy_spread: 0.1  # of a copy's mean and log deviation

  sda:  # Luo et al. 2017
    datasets: [mitdb]
    features:  # the MFSWT image
      rows: 16
      columns: 42
      highest_hz: 43
    train:
      layers: 1  # 0 to 3, each half as wide as the one before
      units: 1024
      masked_share: 0.5
      pretrain_epochs: 2
      epochs: 6
      batch_size: 128
      learning_rate: 0.003

  ae_xgb:  # Zaorálek et al. 2018, with trees
    datasets: [mitdb]
    features:
      denoise: true
    train:
      autoencoder:
        epochs: 10
        batch_size: 256
        learning_rate: 0.01
      rounds: 200
      depth: 10
      eta: 0.01

  ae_fnn:  # Zaorálek et al. 2018, with a network
    datasets: [mitdb]
    features:
      denoise: true
      longest_rr_s: 3  # a longer gap would upset the batch statistics; null keeps it
    train:
      autoencoder:
        epochs: 10
        batch_size: 256
        learning_rate: 0.01
      epochs: 10
      batch_size: 256
      learning_rate: 0.01

  dnn:  # Sannino and De Pietro 2018
    datasets: [mitdb]
    features:
      samples: 50  # from the P peak to the T peak
    train:
      balance: true  # keep as many normal beats as there are others
      epochs: 30
      batch_size: 128
      learning_rate: 0.005

  alexnet:  # Isin and Ozdalili 2017
    datasets: [mitdb]
    features:
      samples: 200  # after the beat
    train:
      backbone: efficientnet_lite0  # comes from PyPI; the paper's `alexnet` needs a download or a file
      weights: imagenet  # or the path of a weights file, or random
      layer: fc7  # fc6, fc7 or raw
      image_size: 64  # paper: 256
      beats_per_class: 2000  # a seeded sample; null takes every beat
      components: 50
      units: 20
      epochs: 200
      patience: 6
