# For conda users; not tested. Run `conda env create` in this folder.
name: apsidal
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book,grading,lab,test]
