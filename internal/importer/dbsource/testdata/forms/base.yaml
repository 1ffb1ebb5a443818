schema: base
tables:
  Types:
    definition: |
      # every type, with 'quotes', "quotes", a \ and é: # -> `
      id : uint64 auto_increment
      ---
      a1 = -128 : int8        # it's "quoted": \ é
      a2 = 255 : uint8
      a3 = -1 : int16
      a4 : uint16
      a5 = 0 : int32
      a6 = 4294967295 : uint32
      a7 = -9223372036854775808 : int64
      a8 = 18446744073709551615 : uint64
      b1 : tinyint
      b2 : tinyint unsigned
      b3 : smallint
      b4 : smallint unsigned
      b5 : mediumint
      b6 : mediumint unsigned
      b7 = null : int         # plain
      b8 : int unsigned
      b9 : bigint
      b10 : bigint unsigned
      b11 = 2021 : year
      c1 = 0.1 : float32
      c2 = -1.5e-7 : float64
      c3 : float
      c4 = 2000 : double
      c5 : float unsigned
      d1 = -0.05 : decimal(5,2)
      d2 = 10 : decimal(4,1) unsigned
      d3 : decimal(65,30)
      d4 : decimal(20,0)
      e1 = true : bool
      e2 = false : boolean
      f1 = 'ab' : char(4)
      f2 = '' : varchar(8)
      f3 = 'it''s \\ "a": #b' : varchar(32)
      f4 = 'NULL' : varchar(8)
      f5 = 'CURRENT_TIMESTAMP' : varchar(32)
      f6 = 'a\nb' : varchar(8)
      f7 : tinytext
      f8 = 'é''\\' : text
      f9 : mediumtext
      f10 = null : longtext
      g1 = '' : enum('+/+', '+/-', '')
      g2 = 'it''s' : enum('a:b', 'it''s', 'c,d', 'e\\f', '"')   # no mark
      g3 : enum('x', 'y')
      g4 : enum('y', 'x')
      g5 : enum('short', 'a member that is longer than the sixty-three bytes of a PostgreSQL label')
      h1 = '2024-02-29' : date
      h2 = CURRENT_TIMESTAMP : datetime
      h3 = CURRENT_TIMESTAMP : datetime(6)
      h4 = '2024-01-05 13:45:00.25' : datetime(3)
      h5 = CURRENT_TIMESTAMP : timestamp
      h6 = '2024-01-05 13:45:00' : timestamp(2)
      h7 = '26:30:00' : time
      h8 = '-00:00:00.5' : time(3)
      i1 = '00012741-5c00-4000-4041-424344454620' : uuid
      i2 = '{"a": [1, "b"]}' : json
      i3 : bytes
      i4 : binary(3)
      i5 = 0x00275c : varbinary(9)
      j1 : <blob>
      j2 : tinyblob
      j3 = null : blob
      j4 : mediumblob
      j5 : longblob
      k1 : attach
      k2 = null : blob@raw
      k3 : filepath@raw
      k4 : external-old
      k5 : <attach>
      k6 : <blob@>
      k7 : <object@cold>
      k8 : <graph>
      index : int32
      index (a4, b1)
      unique index (b3)
  Person:
    tier: lookup
    definition: |
      person = 'nobody' : varchar(16)   # a key with a default
  FOV2D:
    tier: imported
    definition: |
      flag : bool
      side : enum('l', 'r')
      token : uuid
      small : uint8
      day : date
  Settings:
    definition: |
      ---
      rate = 1 : int32
