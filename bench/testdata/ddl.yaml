# The forms of DDL that the schemas of other tests lack.
schema: ddl
tables:
  Defaults:
    definition: |
      # it's "quoted", with a \ too
      id : int unsigned auto_increment
      ---
      essay = "it's" : text
      params = "{}" : json
      day = "2024-01-05" : date
      span = "01:00:00" : time(3)
      money = 1.5 : decimal(5,2) unsigned
      flag = true : bool
      width = 1e-3 : float
      changed = CURRENT_TIMESTAMP : datetime(6)
      stored : blob@raw
      unique index (day, money)
  AChildWhoseNameLeavesNoRoomForThoseOfItsForeignKeys:
    definition: |
      -> Defaults
