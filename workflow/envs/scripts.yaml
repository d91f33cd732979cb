# The environment of the script rules, used only with `--software-deployment-method conda`.
# The versions are those of requirements.txt, which a test checks.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - ipykernel==7.4.0
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - nbclient==0.11.0
      - nbconvert==7.18.0
      - nbformat==5.11.1
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pyyaml==6.0.5
      - scipy==1.17.1
      - tqdm==4.70.2
      - typst==0.15.2
