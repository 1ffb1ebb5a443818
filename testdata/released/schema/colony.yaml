schema: colony
tables:
  Person:
    tier: lookup
    definition: |
      # a role that runs sessions
      person : varchar(16)   # the login name
      ---
      full_name : varchar(64)
    contents:
      - [day, Day technician]
      - [night, Night technician]
  Subject:
    definition: |
      # an animal in the colony
      subject_id : int32
      ---
      species : enum('mouse', 'rat')
      birth_date : date
      weight = null : decimal(5,2)   # grams, at intake
      notes = "" : varchar(255)
  Implant:
    definition: |
      # an electrode, where the animal has one
      -> Subject
      ---
      region : varchar(16)
      channels : int16
  Cage:
    definition: |
      cage_id : int32 auto_increment
      ---
      room : varchar(8)
      notes = "" : varchar(255)
