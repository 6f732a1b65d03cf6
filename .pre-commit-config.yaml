# The checks of `make lint`, from .venv: the versions are the pinned ones, and no network is needed.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/python -m ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/python -m ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      # These two judge the whole project, since an edit can break a file that imports it.
      - id: mypy
        name: mypy
        entry: .venv/bin/python -m mypy
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
      - id: lint-imports
        name: import directions
        entry: .venv/bin/lint-imports --no-logo
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
