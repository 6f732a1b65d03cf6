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
    deps: [stages/shipped/detector.py, data/signals, data/beats, ecgdvc/networks/detector,
           ecgdvc/datasets/excerpts, ecgdvc/datasets/tables,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params:
      - training
      - studies/context/params.yaml: [detector]
    outs:
      - models/shipped/detector.onnx: {cache: false}

  fetch:
    foreach: [ludb]
    do:
      desc: Copy or download a database that only the shipped networks need, and verify it.
      wdir: ../..
      cmd: python -m stages.shipped.fetch ${item}
      deps: [stages/shipped/fetch.py, ecgdvc/datasets/sources, ecgdvc/core]
      outs:
        - data/${item}: {cache: false}

  delineator:
    desc: Train the wave delineator.
    wdir: ../..
    cmd: python -m stages.shipped.delineator
    deps: [stages/shipped/delineator.py, data/ludb, ecgdvc/networks/delineator,
           ecgdvc/training, ecgdvc/signal, ecgdvc/core]
    params:
      - training
      - studies/params.yaml: [delineator]
    outs:
      - models/shipped/delineator.onnx: {cache: false}
