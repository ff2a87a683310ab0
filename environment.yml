# For Binder and conda; tried with micromamba on Linux. Run `conda env create` in this folder.
name: apsidal
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book,grading,lab,test]
