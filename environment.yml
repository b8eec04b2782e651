# conda env create -f environment.yml
name: aam-models
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # The versions that noxfile.py installs.
      - --constraint book/constraints.txt
      - --editable .[book,lab]
