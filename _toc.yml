format: jb-book
root: notebooks/index
parts:
  - caption: Start here
    chapters:
      - file: notebooks/essay
      - file: book/explorer
  - caption: The method
    numbered: 1
    chapters:
      - file: notebooks/background
      - file: notebooks/geometry
      - file: notebooks/likelihood_2d
      - file: notebooks/likelihood_3d
      - file: notebooks/naive_and_simple
      - file: notebooks/logistic
      - file: notebooks/intervals
  - caption: The paper's results
    numbered: 1
    chapters:
      - file: notebooks/monte_carlo
      - file: notebooks/samples
      - file: notebooks/table1
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: notebooks/calibration
      - file: notebooks/evidence
      - file: notebooks/breakdown
      - file: notebooks/controls
      - file: notebooks/angles
      - file: notebooks/stability
      - file: notebooks/forecast
      - file: notebooks/planet
      - file: notebooks/conclusion
  - caption: Appendices
    chapters:
      - file: notebooks/stability_screen
      - file: notebooks/cold_belt
  - caption: Run it yourself
    chapters:
      - file: book/howto_chapters
      - file: book/howto_report
      - file: book/howto_fetch
      - file: book/howto_stability
      - file: book/howto_planet
      - file: book/formats
      - file: book/outputs
  - caption: Teaching
    chapters:
      - file: book/assignments
      - file: book/teachers
      - file: book/grading
  - caption: Reference
    chapters:
      - file: book/paper_index
      - file: book/glossary
      - file: book/orbit_errors
      - file: book/stability_files
      - file: book/api
      - file: book/upgrading
      - file: book/development
      - file: book/bibliography
