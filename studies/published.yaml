# What each paper reports, in percent, by the names of our studies' rows.
papers:
  sannino:
    paper: Sannino and De Pietro 2018
    model: dnn
    headline: dnn
    rows:
      dnn: {accuracy: 99.09, se: 98.55, specificity: 99.52}
      naive_bayes: {accuracy: 92.22, se: 87.81, specificity: 96.28}
      mlp: {accuracy: 98.93, se: 98.90, specificity: 98.95}
      kstar: {accuracy: 97.21, se: 94.25, specificity: 99.80}
      adaboost_m1: {accuracy: 96.99, se: 98.60, specificity: 95.82}
      bagging: {accuracy: 98.87, se: 99.38, specificity: 98.48}
      one_r: {accuracy: 90.87, se: 87.80, specificity: 93.51}
      part: {accuracy: 98.55, se: 99.13, specificity: 98.11}
      j48: {accuracy: 98.12, se: 98.04, specificity: 98.18}
      random_tree: {accuracy: 98.77, se: 99.02, specificity: 98.57}
      jrip: {accuracy: 98.17, se: 98.16, specificity: 98.18}
      svm: {accuracy: 97.37, se: 97.07, specificity: 97.60}
  acharya:
    paper: Acharya et al. 2017
    model: cnn
    headline: b_balanced
    setting: folds 10, epochs 20, batch 10
    rows:
      a_balanced: {accuracy: 93.47}
      b_balanced: {accuracy: 94.03}
      a_unbalanced: {accuracy: 89.07}
      b_unbalanced: {accuracy: 89.03}
  luo:
    paper: Luo et al. 2017
    model: sda
    headline: patient_specific
    rows:
      inter_patient:
        {accuracy: 89.3, S: {se: 15.4, ppv: 47.3}, V: {se: 60.4, ppv: 66.8}, F: {se: 0.5, ppv: 0.2}}
      patient_specific:
        {accuracy: 97.5, S: {se: 71.4, ppv: 94.4}, V: {se: 93.3, ppv: 93.3}, F: {se: 82.7, ppv: 58.5}}
  isin:
    paper: Isin and Ozdalili 2017
    model: alexnet
    headline: fc7
    rows:
      fc7: {accuracy: 98.51}
      fc6: {accuracy: 97.53}
      raw: {accuracy: 91.58}
  zaoralek:
    paper: Zaorálek et al. 2018
    model: ae_xgb
    headline: xgboost_adapted
    rows:  # the last two accuracies are worked out from the paper's confusion matrices
      xgboost_adapted: {accuracy: 97.9, S: {se: 70.0, ppv: 89.6}, V: {se: 94.3, ppv: 98.3}}
      network_adapted: {accuracy: 93.35, S: {se: 13.6, ppv: 98.8}, V: {se: 58.9, ppv: 91.2}}
      xgboost_inter_patient: {accuracy: 95.31, S: {se: 6.0, ppv: 33.5}, V: {se: 91.6, ppv: 93.2}}

# The papers' own training settings. A leaderboard row names each one that it departs from.
settings:
  cnn: {epochs: 20, batch_size: 10, learning_rate: 0.003, momentum: 0.7, regularisation: 0.2}
  sda: {layers: 1, units: 1024, masked_share: 0.5}
  ae_xgb: {rounds: 200, depth: 10, eta: 0.01}
  ae_fnn: {learning_rate: 0.01}
  alexnet: {backbone: alexnet, weights: imagenet, image_size: 256, beats_per_class: null}
