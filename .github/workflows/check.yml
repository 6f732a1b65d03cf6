name: check

on:
  pull_request:
  push:
    branches: [main]

# No secrets and no write access, so a fork's pull request runs exactly as ours do.
permissions:
  contents: read

concurrency:
  group: check-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0  # dvc metrics diff reads the base's commit
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make setup
      - name: Compare metrics and parameters with the base
        if: github.event_name == 'pull_request'
        # HEAD is the trial merge. The event's own base can be older than what was merged into.
        run: .venv/bin/python -m tools.pull_request HEAD^1 --out "$RUNNER_TEMP/report.md"
      - name: Hand the report to the comment workflow
        if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        uses: actions/upload-artifact@v6
        with:
          name: report
          path: ${{ runner.temp }}/report.md
      - name: Test
        if: ${{ !cancelled() }}
        run: bash .ci/run
