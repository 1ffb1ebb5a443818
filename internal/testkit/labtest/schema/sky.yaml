# For the tests of collections. The run is first, last, alone, renamed and twice in a key.
schema: sky
tables:
  Run:
    tier: lookup
    definition: |
      run : varchar(16)
    contents: [auto/v0, auto/v1, curated, "it's 100%"]
  Star:
    tier: lookup
    definition: |
      star_id : int32
      ---
      magnitude : int16
    contents: [[1, 5], [2, 6], [3, 7], [4, 8]]
  Fit:
    tier: lookup
    definition: |
      -> Run
      -> Star
      ---
      value : int32
    contents:
      - [auto/v0, 1, 10]
      - [auto/v0, 2, 20]
      - [auto/v0, 3, 30]
      - [auto/v1, 1, 11]
      - [auto/v1, 2, 21]
      - [curated, 1, 12]
      - ["it's 100%", 4, 43]
  Flux:
    tier: lookup
    definition: |
      -> Star
      -> Run.proj(made_by='run')
      ---
      value : int32
    contents: [[1, auto/v0, 100], [1, auto/v1, 101]]
  Contrast:
    definition: |
      -> Run.proj(old='run')
      -> Run.proj(new='run')
collections:
  attribute: Run.run
  chains:
    best: [curated, {name: auto/v1, tables: [Fit, paper.Report]}, fallback]
    fallback: [auto/v0]
---
schema: paper
tables:
  Report:
    tier: lookup
    definition: |
      -> sky.Run
      ---
      value : int32
    contents: [[auto/v0, 1], [auto/v1, 2]]
