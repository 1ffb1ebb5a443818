schema: behavior
tables:
  Rig:
    tier: lookup
    definition: |
      rig : varchar(8)
      ---
      room : varchar(8)
    contents:
      - [east, B101]
      - [west, B102]
  Session:
    definition: |
      # one visit of an animal to a rig
      -> colony.Subject
      session_id : int16
      ---
      started : datetime(6)   # UTC
      -> colony.Person.proj(operator='person')
      -> [nullable] Rig
      temperature = null : float64   # °C
      notes = "" : varchar(255)
      index (started)
    parts:
      Reward:
        definition: |
          # what the animal was given
          -> master
          reward : enum('water', 'sucrose')
          ---
          volume : decimal(4,2)   # ml
  Trial:
    tier: imported
    definition: |
      # one stimulus, and the response to it
      -> Session
      trial_id : int32
      ---
      contrast : float64   # from 0 to 1
      correct : bool
      rt = null : float64   # reaction time in s; null for no response
      lick_times = null : <blob>   # s after the stimulus
  Run:
    tier: lookup
    definition: |
      # a pass of the analysis
      run : varchar(32)
    contents: [[auto/v1], [curated/v1]]
  Fit:
    tier: computed
    definition: |
      # the psychometric curve of a session
      -> Run
      -> Session
      ---
      threshold : float64   # the contrast for 75% correct
queries:
  TrialDetail:
    doc: Each trial with its session and the species.
    query: Trial.proj(..., '-lick_times') * Session * colony.Subject.proj('species')
  FastTrials:
    doc: Sessions with the number of trials faster than max_rt.
    params: {max_rt: float64}
    query: Session.aggr(Trial & "rt < :max_rt", ..., n="count(trial_id)")
collections:
  attribute: Run.run
  chains:
    best: [curated/v1, auto/v1]
