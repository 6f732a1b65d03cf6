# The scorecard: `make scorecard`. Each of three folds of people is held out of both classifying
# networks, and labelled by `classify`'s own code. Nothing is cached, as in the other studies.
stages:
  classifier:
    foreach: [0, 1, 2]
    do:
      desc: Train the beat classifier without one fold.
      wdir: ../..
      cmd: python -m studies.scorecard.folds full context ${item}
      deps: [studies/scorecard/folds.py, studies/protocol.py, data/rhythm/spans.parquet,
             data/signals, data/beats, data/supplements, data/checked/context,
             ecgdvc/training, ecgdvc/signal, ecgdvc/core]
      params: [models.context, training, studies/scorecard/params.yaml: [full.classifier_steps]]
      outs:
        - models/scorecard/full/context${item}.onnx: {cache: false}

  rhythm:
    foreach: [0, 1, 2]
    do:
      desc: Train the rhythm network without one fold.
      wdir: ../..
      cmd: python -m studies.scorecard.folds full rhythm ${item}
      deps: [studies/scorecard/folds.py, stages/shipped/rhythm.py, data/rhythm, data/signals, data/beats,
             ecgdvc/networks/rhythm, ecgdvc/networks/detector, ecgdvc/pretrained/detector.onnx,
             ecgdvc/datasets/composition/excerpts, ecgdvc/training, ecgdvc/signal, ecgdvc/core]
      params: [rhythm.train, training, studies/scorecard/params.yaml: [full.rhythm_steps]]
      outs:
        - models/scorecard/full/rhythm${item}.onnx: {cache: false}

  observe:
    foreach:
      "0": {context: models/scorecard/full/context0.onnx, rhythm: models/scorecard/full/rhythm0.onnx}
      "1": {context: models/scorecard/full/context1.onnx, rhythm: models/scorecard/full/rhythm1.onnx}
      "2": {context: models/scorecard/full/context2.onnx, rhythm: models/scorecard/full/rhythm2.onnx}
      shipped: {context: ecgdvc/pretrained/context.onnx, rhythm: ecgdvc/pretrained/rhythm.onnx}
    do:
      desc: Classify a fold and the test sets from their samples, and note each result.
      wdir: ../..
      cmd: python -m studies.scorecard.observe full ${key}
      deps: [studies/scorecard/observe.py, studies/scorecard/observations.py, studies/scorecard/cases.py,
             "${item.context}", "${item.rhythm}", ecgdvc/pretrained/detector.onnx,
             data/rhythm/spans.parquet, data/signals, data/vfdb, data/nsrdb, data/cudb,
             data/cinc2015, data/cinc2017, data/ptbxl, data/pwave,
             ecgdvc/analysis/beats, ecgdvc/analysis/rhythm, ecgdvc/models/context, ecgdvc/networks,
             ecgdvc/scoring, ecgdvc/signal, ecgdvc/core]
      outs:
        - data/scorecard/full/${key}.json: {cache: false}

  scorecard:
    desc: Sum the observations up.
    wdir: ../..
    cmd: python -m studies.scorecard.summing
    deps: [studies/scorecard/summing.py, studies/scorecard/figures.py, data/scorecard/full]
    outs: [metrics/scorecard.json: {cache: false}]
