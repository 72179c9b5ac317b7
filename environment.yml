# For conda and Binder. From this folder: conda env create, then conda activate pricing-notebooks.
name: pricing-notebooks
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - numpy>=2.0
  - scipy>=1.13
  - pip
  - pip:
      - --editable .
