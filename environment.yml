# The conda route to the packages that `make` installs:
#   conda env create --file environment.yml && conda activate mcpmod
name: mcpmod
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
