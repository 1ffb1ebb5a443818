# Tables that the tests of writes change.
schema: edit
tables:
  Account:
    definition: |
      account_id : int32
      ---
      a = 1 : int16
      b = 2 : int16
      level = 100 : int8
      price = 1.25 : decimal(5,2)
      name = 'ab' : varchar(4)
      badge = null : int32
      unique index (badge)
    parts:
      Entry:
        definition: |
          -> master
          entry_id : int32
  Narrow:
    definition: |
      id : int32
      ---
      i8 = null : int8
      u8 = null : uint8
      season = null : year
      f32 = null : float32
      f64 = null : float64
      money = null : decimal(4,1)
      flag = null : bool
      code = null : char(4)
      name = null : varchar(4)
      essay = null : tinytext
      size = null : enum('small', 'large')
      day = null : date
      instant = null : datetime
      level = 3 : int16
      added = CURRENT_TIMESTAMP : timestamp
  Word:
    definition: |
      word : varchar(24)
      place : int32
      ---
      hits = 0 : int32
  Use:
    definition: |
      use_id : int32
      ---
      -> Word
  Setting:
    definition: |
      ---
      volume : int16
