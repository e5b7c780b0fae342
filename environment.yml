# The dependencies of pyproject.toml, for conda; a test keeps the two lists equal. This file has
# not been solved against the channels: the tested versions are those of requirements.lock.
#
#   conda env create -f environment.yml && conda activate femhf
name: femhf
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - ase>=3.26
  - basis_set_exchange>=0.11
  - jinja2>=3.1
  - jsonschema>=4.18
  - lmfit>=1.3
  - matplotlib>=3.9
  - numpy>=2.0
  - pandas>=2.2
  - psutil>=6.0
  - pyscf>=2.9
  - pyyaml>=6.0
  - scipy>=1.14
  - snakemake>=9.27,<10
  - threadpoolctl>=3.5
  - pip
  - pip:
      - --editable .
