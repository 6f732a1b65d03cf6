# The scorecard: `make scorecard`. Each of three folds of people is held out of both classifying
# networks, and labelled by `classify`'s own code. As in the other studies, nothing is cached, and
# results are plain outputs, which keeps their hundreds of figures out of `dvc metrics diff`.
stages:
  classifier:
    foreach: [0, 1, 2]
    do:
      desc: Train the beat classifier without one fold.
      wdir: ../..
      cmd: python -m studies.scorecard.train_context full ${item}
      deps: [studies/scorecard/train_context.py, studies/scorecard/folds.py, studies/protocol.py,
             data/rhythm/spans.parquet, ecgdvc/datasets/rhythms, ecgdvc/datasets/tables,
             data/signals, data/beats, data/supplements, data/checked/context,
             ecgdvc/datasets/annotated.py, ecgdvc/io/wfdb, ecgdvc/training, ecgdvc/signal, ecgdvc/core]
      params: [models.context, training, studies/scorecard/params.yaml: [full.classifier_steps]]
      outs:
        - models/scorecard/full/context${item}.onnx: {cache: false}

  rhythm:
    foreach: [0, 1, 2]
    do:
      desc: Train the rhythm network without one fold.
      wdir: ../..
      cmd: python -m studies.scorecard.train_rhythm full ${item}
      deps: [studies/scorecard/train_rhythm.py, studies/scorecard/folds.py,
             stages/shipped/rhythm.py, stages/shipped/rhythm_base.py, stages/shipped/rhythm_corpus.py,
             stages/shipped/long_records.py, stages/shipped/ventricular_waves.py,
             models/rhythm_base.safetensors,
             models/shipped/detector.onnx, data/rhythm, data/dissections.safetensors, data/pwave,
             data/signals, data/beats, data/supplements,
             ecgdvc/networks/rhythm, ecgdvc/networks/detector, ecgdvc/networks/validation.py,
             ecgdvc/datasets/composition, ecgdvc/datasets/rhythms, ecgdvc/datasets/strips,
             ecgdvc/datasets/tables, ecgdvc/io/wfdb, ecgdvc/training, ecgdvc/signal, ecgdvc/core]
      params: [rhythm.train, training, studies/scorecard/params.yaml: [full.rhythm_steps]]
      outs:
        - models/scorecard/full/rhythm${item}.onnx: {cache: false}

  analyser:
    desc: Digest the data and the code that classify and score, so that each stage lists only its own.
    wdir: ../..
    cmd: python -m studies.library analyser studies/scorecard/dvc.yaml
    deps: [studies/library.py, studies/scorecard/cases.py, studies/scorecard/folds.py,
           studies/scorecard/observations.py, stages/shipped/recordings.py,
           models/shipped/detector.onnx, models/shipped/decoder.json,
           data/rhythm/spans.parquet, data/signals, data/beats, data/vfdb, data/nsrdb, data/cudb,
           data/cinc2015, data/cinc2017, data/ptbxl, data/pwave,
           ecgdvc/analysis, ecgdvc/models/context, ecgdvc/networks, ecgdvc/scoring,
           ecgdvc/datasets, ecgdvc/io/wfdb, ecgdvc/io/channels, ecgdvc/signal, ecgdvc/core]
    outs: [data/analyser.sha256: {cache: false}]

  observe:
    foreach: [0, 1, 2]
    do:
      desc: Classify one fold and the test sets from their samples, and note each result.
      wdir: ../..
      cmd: python -m studies.scorecard.observe full ${item}
      deps: [studies/scorecard/observe.py, data/analyser.sha256,
             "models/scorecard/full/context${item}.onnx", "models/scorecard/full/rhythm${item}.onnx"]
      outs:
        - data/scorecard/full/${item}.json: {cache: false}

  observe_shipped:
    desc: The same with the package's own networks, on every fold.
    wdir: ../..
    cmd: python -m studies.scorecard.observe full shipped
    deps: [studies/scorecard/observe.py, data/analyser.sha256,
           ecgdvc/pretrained/detector.onnx, ecgdvc/pretrained/context.onnx,
           ecgdvc/pretrained/rhythm.onnx, ecgdvc/pretrained/decoder.json]
    outs: [data/scorecard/full/shipped.json: {cache: false}]

  ablation:
    desc: Switch off each of the decoder's rules in turn, with no test set.
    wdir: ../..
    cmd: python -m studies.scorecard.ablation
    deps: [studies/scorecard/ablation.py, studies/scorecard/figures.py, stages/metric_files.py,
           data/analyser.sha256, models/scorecard/full]
    outs: [metrics/ablation.json: {cache: false}]

  scorecard:
    desc: Sum the observations up.
    wdir: ../..
    cmd: python -m studies.scorecard.summing
    deps: [studies/scorecard/summing.py, studies/scorecard/figures.py, studies/scorecard/observe.py,
           stages/metric_files.py, data/analyser.sha256, data/scorecard/full]
    outs: [metrics/scorecard.json: {cache: false}]
