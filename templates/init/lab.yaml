# yaml-language-server: $schema=../.djgen/schema.json
schema: lab
tables:
  Subject:
    definition: |
      # an animal
      subject_id : int32
      ---
      species : enum('mouse', 'rat')
      birth_date : date
      nickname = null : varchar(32)
  Session:
    definition: |
      # one visit of an animal to a rig
      -> Subject
      session_id : int16
      ---
      session_date : date
      notes = "" : varchar(255)
queries:
  SessionCount:
    doc: Each subject with the number of its sessions.
    query: Subject.aggr(Session, ..., sessions="count(session_id)")
