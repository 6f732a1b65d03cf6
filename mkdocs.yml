# `make docs` builds the manual into site/, and fails on a dead link.
site_name: ecgdvc
strict: true
use_directory_urls: false  # so that site/index.html works from the disk
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [docs/site.css]
hooks: [tools/manual.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: ["tools/manual.py:ExamplesAsCode"]
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_"]
nav:
  - README.md
  - Using it:
      - docs/tutorial.md
      - docs/app.md
      - docs/classify.md
      - docs/inputs.md
      - docs/report.md
      - docs/measures.md
      - docs/variability.md
      - docs/waves.md
      - docs/review.md
      - docs/adaptation.md
      - docs/live.md
      - docs/batch.md
      - docs/api.md
  - How it works, and how well:
      - docs/scorecard.md
      - ecgdvc/pretrained/MODEL_CARD.md
      - docs/rhythm.md
      - docs/classifier.md
      - docs/papers.md
      - docs/performance.md
  - Research:
      - docs/pipeline.md
      - docs/data.md
      - docs/scoring.md
      - docs/team.md
      - docs/extending.md
  - About:
      - docs/glossary.md
      - docs/references.md
      - CHANGELOG.md
      - docs/architecture.md
      - CONTRIBUTING.md
