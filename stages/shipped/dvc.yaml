# Trains and exports every network in ecgdvc/pretrained. `make export` runs it and copies them.
# Nothing is cached, so `dvc pull` works for a team that has run the root pipeline alone.
stages:
  context:
    desc: Write the root pipeline's classifier as ONNX.
    wdir: ../..
    cmd: python -m stages.shipped.context
    deps: [stages/shipped/context.py, models/context, data/checked/context,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    outs:
      - models/shipped/context.onnx: {cache: false}

  detector:
    desc: Train the QRS detector.
    wdir: ../..
    cmd: python -m stages.shipped.detector
    deps: [stages/shipped/detector.py, data/signals, data/beats, data/supplements/strips.safetensors,
           ecgdvc/networks/detector, ecgdvc/networks/validation.py,
           ecgdvc/datasets/composition/excerpts, ecgdvc/datasets/composition/augmentation,
           ecgdvc/datasets/strips, ecgdvc/datasets/tables,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params:
      - training
      - studies/context/params.yaml: [detector]
    outs:
      - models/shipped/detector.onnx: {cache: false}

  fetch:
    foreach: [ludb, vfdb, cinc2017, ltafdb, ptbxl, nsrdb, cudb, cinc2015, pwave]
    do:
      desc: Copy or download a database that only the shipped networks need, and verify or simulate it.
      wdir: ../..
      cmd: python -m stages.shipped.fetch ${item}
      deps: [stages/shipped/fetch.py, ecgdvc/datasets/sources, ecgdvc/io/wfdb, ecgdvc/core]
      params: [data]
      outs:
        - data/${item}: {cache: false}

  delineator:
    desc: Train the delineator's two networks, for peaks and for the ends of waves.
    wdir: ../..
    cmd: python -m stages.shipped.pinned_delineator
    deps: [stages/shipped/pinned_delineator.py, stages/shipped/delineator.py, data/ludb,
           ecgdvc/networks/delineator, ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params:
      - training
      - studies/params.yaml: [delineator]
    outs:
      - models/shipped/delineator.onnx: {cache: false}
      - models/shipped/waves.onnx: {cache: false}

  rhythm_spans:
    desc: Tabulate every database's labelled spans of rhythm, and condition the signals.
    wdir: ../..
    cmd: python -m stages.shipped.rhythm_spans
    deps: [stages/shipped/rhythm_spans.py, stages/shipped/recordings.py, data/signals,
           data/vfdb, data/cinc2017, data/ltafdb, data/ptbxl, data/nsrdb, data/cudb, data/cinc2015,
           ecgdvc/datasets, ecgdvc/io/wfdb, ecgdvc/io/channels, ecgdvc/signal, ecgdvc/core]
    params: [rhythm.data, data.strips]
    outs:
      - data/rhythm: {cache: false}

  dissect:
    desc: Take each resting ECG apart, into the waves that rhythms are composed of.
    wdir: ../..
    cmd: python -m stages.shipped.dissect
    deps: [stages/shipped/dissect.py, data/rhythm, models/shipped/detector.onnx,
           ecgdvc/networks/detector, ecgdvc/datasets, ecgdvc/signal, ecgdvc/core]
    outs:
      - data/dissections.safetensors: {cache: false}

  rhythm_base:
    desc: Train the rhythm network on the strips, as the detector reads each stretch.
    wdir: ../..
    cmd: python -m stages.shipped.rhythm_base
    deps: [stages/shipped/rhythm_base.py, stages/shipped/rhythm_corpus.py,
           models/shipped/detector.onnx, data/rhythm, data/dissections.safetensors, data/signals,
           data/supplements, ecgdvc/networks/rhythm, ecgdvc/networks/detector,
           ecgdvc/networks/validation.py, ecgdvc/datasets/composition, ecgdvc/datasets/rhythms,
           ecgdvc/datasets/strips, ecgdvc/datasets/tables,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params: [rhythm.base, rhythm.train.units, training]
    outs:
      - models/rhythm_base.safetensors: {cache: false}
      - data/curves/rhythm_base: {cache: false}

  rhythm:
    desc: Carry its training on, with the long recordings too.
    wdir: ../..
    cmd: python -m stages.shipped.rhythm
    deps: [stages/shipped/rhythm.py, stages/shipped/rhythm_base.py, stages/shipped/rhythm_corpus.py,
           stages/shipped/long_records.py, stages/shipped/ventricular_waves.py,
           models/rhythm_base.safetensors, models/shipped/detector.onnx,
           data/rhythm, data/dissections.safetensors, data/pwave, data/signals, data/beats,
           data/supplements, ecgdvc/networks/rhythm, ecgdvc/networks/detector,
           ecgdvc/networks/validation.py, ecgdvc/datasets/composition, ecgdvc/datasets/rhythms,
           ecgdvc/datasets/strips, ecgdvc/datasets/tables, ecgdvc/io/wfdb,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params: [rhythm.train, training]
    outs:
      - models/shipped/rhythm.onnx: {cache: false}
      - data/curves/rhythm: {cache: false}

  decoder:
    desc: Write the decoder's settings, to ship beside the weights.
    wdir: ../..
    cmd: python -m stages.shipped.decoder
    deps: [stages/shipped/decoder.py, stages/metric_files.py, ecgdvc/analysis/rhythm/settings.py,
           ecgdvc/core]
    params: [rhythm]
    outs:
      - models/shipped/decoder.json: {cache: false}

  rhythm_scores:
    desc: Score it from samples to spans, on test strips, test patients and noise.
    wdir: ../..
    cmd: python -m stages.shipped.rhythm_scores
    deps: [stages/shipped/rhythm_scores.py, stages/shipped/recordings.py, stages/metric_files.py,
           data/curves/rhythm, data/rhythm, data/cinc2017, data/signals,
           ecgdvc/analysis/beats, ecgdvc/analysis/rhythm, models/shipped/decoder.json,
           ecgdvc/models/context, ecgdvc/networks,
           models/shipped/context.onnx, models/shipped/detector.onnx, models/shipped/rhythm.onnx,
           ecgdvc/scoring,
           ecgdvc/datasets, ecgdvc/io/wfdb, ecgdvc/io/channels, ecgdvc/signal, ecgdvc/core]
    params: [data.source, evaluate.dataset]
    metrics:
      - metrics/rhythm/summary.json: {cache: false}
    plots:
      - metrics/rhythm/curves.csv:
          {cache: false, template: tools/plots/curves.json, x: epoch, y: value,
           title: Training the rhythm network}
