schema: kinds
tables:
  Every:
    definition: |
      # an attribute of each type
      id : int32
      ---
      i8 : int8
      i16 : int16
      i24 : mediumint
      i32 : int32
      i64 : int64
      u8 : uint8
      u16 : uint16
      u32 : uint32
      u64 : uint64
      season : year
      f32 : float32
      f64 : float64
      money : decimal(12,2)
      wide : decimal(65,30)
      flag : bool
      code : char(4)
      name : varchar(40)
      essay : text
      genotype : enum('+/+', '+/-', '', "it's")
      day : date
      instant : datetime(6)
      stamp : timestamp
      span : time(6)
      token : uuid
      params : json
      raw : bytes
      packed : <blob>
  Maybe:
    definition: |
      # a nullable attribute of each kind
      id : int32
      ---
      i8 = null : int8
      u64 = null : uint64
      f32 = null : float32
      money = null : decimal(12,2)
      flag = null : bool
      code = null : char(4)
      genotype = null : enum('+/+', '+/-', '')
      day = null : date
      instant = null : datetime(6)
      span = null : time(6)
      token = null : uuid
      params = null : json
      raw = null : bytes
  Counter:
    definition: |
      # an attribute with each kind of default
      counter_id : int32 auto_increment
      ---
      label : varchar(16)
      level = 3 : int16
      state = 'new' : enum('new', 'done')
      added = CURRENT_TIMESTAMP : timestamp
  Odd:
    definition: |
      # a key of many kinds
      token : uuid
      code : char(4)
      size : enum('small', 'large')
      money : decimal(6,2)
      f32 : float32
      u64 : uint64
      day : date
      instant : datetime(6)
      raw : varbinary(8)
      ---
      note = '' : varchar(16)
  OddChild:
    definition: |
      child_id : int32
      ---
      -> [nullable] Odd
