format: jb-book
root: index
parts:
  - caption: Air taxis
    chapters:
      - file: chapter3
      - file: uam-proofs
  - caption: Relief by drone
    chapters:
      - file: chapter4
      - file: multistage-proofs
      - file: chapter5
      - file: derivations
      - file: fast-method
  - caption: Reference
    chapters:
      - file: own-data
      - file: reference
      - file: sweeps
      - file: benchmark
      - file: bibliography
