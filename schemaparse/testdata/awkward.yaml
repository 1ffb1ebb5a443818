schema: djgen
tables:
  "Null":
    tier: lookup
    definition: |
      # holds "quotes', -> arrows, #, : and 🐭
      name : varchar(32)
      ---
      big = null : uint64
      exact = null : decimal(30,10)
      single = 0.1 : float32
      flag = null : bool
      day = null : date
      moment = null : datetime(6)
      span = null : time
      token = null : uuid
      setup = null : json
      raw = null : bytes
    contents:
      - {name: 010, big: 18446744073709551615, exact: 12345678901234567890.0123456789, single: 16777216}
      - {name: no, big: 010, flag: true, day: 2024-01-05, moment: 2024-01-05T13:45:00.000001+01:00}
      - {name: 1.10, span: "-26:30:00", token: 123e4567-e89b-12d3-a456-426614174000, raw: !!binary AP8=}
      - {name: "null", setup: {n: 9007199254740993, list: [1.10, "2", True, ~, no]}}
      - [" a, b: #\n\u2028", ~, ~, 0.3, ~, ~, ~, ~, ~, '"text"', ""]
      - {name: ""}
  Run:
    definition: "#:'two\\nlines '\nrun : varchar(16) # a\u2028b"
    contents: [v1, [v2]]
  Fit:
    tier: computed
    definition: "-> Run\nid : int8"
    parts:
      Step: {definition: "-> master\nstep : int8", contents: [[v1, 1, 1]]}
      Note: {definition: "-> master.Step"}
queries:
  Plain: Fit & "id > 1"
  Typed:
    doc: |
      Two lines
      of doc.
    params: {most: "decimal(5,2)", least: int8}
    query: |
      Fit

        & "id between :least and :most"
collections:
  attribute: Run.run
  chains:
    fallback: [auto/v0]
    best: [curated/v2, {name: auto/v1, tables: [Fit, Fit.Step]}, fallback]
