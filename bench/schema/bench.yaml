schema: bench
tables:
  Reading:
    definition: |
      # what the peers read too, so its key is the single column that ent needs
      id : int64
      ---
      probe : int32
      channel : int16
      label : varchar(32)
      kind : enum('spike', 'field', 'noise')
      gain : float64
      depth = null : float64
      taken : datetime(6)
  Inserted:
    definition: |
      # the same attributes, emptied before each insert
      id : int64
      ---
      probe : int32
      channel : int16
      label : varchar(32)
      kind : enum('spike', 'field', 'noise')
      gain : float64
      depth = null : float64
      taken : datetime(6)
  Subject:
    definition: |
      subject_id : int32
      ---
      species : varchar(16)
  Session:
    definition: |
      -> Subject
      session_id : int16
      ---
      rig : varchar(8)
  Trial:
    definition: |
      -> Session
      trial_id : int32
      ---
      contrast : float64
      rt = null : float64
  Run:
    tier: lookup
    definition: |
      run : varchar(16)
    contents: [auto, curated]
  Score:
    definition: |
      -> Run
      -> Trial
      ---
      score : float64
collections:
  attribute: Run.run
