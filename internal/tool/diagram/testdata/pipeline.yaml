schema: __colony$$x$$__
tables:
  Person: {tier: lookup, definition: "person : varchar(16)"}
  Subject:
    definition: |
      # a "mouse" <b>&amp;</b> \N \
      subject_id : int32
  Surgery: {definition: "-> Subject"}
---
schema: end
tables:
  Method: {tier: lookup, definition: "method : varchar(16)"}
  Session:
    definition: |
      -> Subject
      session_id : int16
      ---
      -> Person.proj(operator='person')
  Scan:
    tier: imported
    definition: |
      -> Session
      scan_id : int16
  Match:
    tier: computed
    definition: |
      -> Scan
      -> Scan.proj(other_session='session_id', other_scan='scan_id')
  Segmentation:
    tier: computed
    definition: |
      -> Scan
      ---
      -> Method
    parts:
      Cell: {definition: "-> master\ncell_id : int32"}
      Log: {definition: "line : int32"}
