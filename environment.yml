# conda env create -f environment.yml, from the top of a clone
name: cap
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
