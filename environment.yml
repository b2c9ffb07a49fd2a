# conda env create -f environment.yml, from this folder. tests/test_project.py keeps this in step with pyproject.toml.
name: paidreg
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      # The same pinned versions that `make` installs.
      - --requirement requirements.lock
      - --editable .[dev]
