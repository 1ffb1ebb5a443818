schema: survey
tables:
  Site:
    tier: lookup
    definition: |
      site : varchar(8)
      ---
      altitude : int16
    contents: [[peak, 2600], [coast, 10]]
  Person:
    tier: lookup
    definition: |
      person : varchar(8)
      ---
      full_name : varchar(32)
    contents: [[ann, Ann O'Neil], [bo, Bo Li]]
  Instrument:
    tier: lookup
    definition: |
      instrument_id : int16
      ---
      -> [nullable] Site
      aperture : float64
    contents: [[1, peak, 8.4], [2, null, 1.2]]
  Visit:
    tier: lookup
    definition: |
      visit_id : int32
      ---
      -> [nullable] Instrument
      -> Person.proj(observer='person')
      -> [nullable] Person.proj(reviewer='person')
      datetime_begin : datetime(6)
      datetime_end : datetime(6)
      abstract_filter : varchar(4)
      tract : int32
    contents:
      - [100, 1, ann, bo, "2020-03-30 12:20:33", "2020-03-30 12:20:58", i, 500]
      - [101, 1, bo, null, "2020-03-30 12:20:59", "2020-03-30 12:21:29", r, 500]
      - [135, 2, ann, ann, "2020-03-30 12:21:00", "2020-03-30 12:21:30", i, 501]
      - [159, null, bo, ann, "2020-03-31 00:00:00", "2020-03-31 00:00:30", i, 500]
      - [201, 1, ann, null, "2020-03-29 00:00:00", "2020-03-29 00:00:30", g, 502]
  Exposure:
    tier: lookup
    definition: |
      -> Visit
      exposure : int32
      ---
      datetime_begin : datetime(6)
      shift = null : float64
      count = null : uint64
      gain = null : decimal(6,2)
      single = null : float32
      good = 1 : bool
    contents:
      - [100, 1, "2020-03-30 12:20:33", -10, 18446744073709551615, 4.00, 16777216, true]
      - [100, 2, "2020-03-30 12:20:48", -7.5, 3, 4.50, 1, false]
      - [101, 3, "2020-03-30 12:20:59", -4, null, -2.00, null, true]
      - [135, 4, "2020-03-30 12:21:00", 7, 9223372036854775808, null, null, true]
      - [159, 5, "2020-03-31 00:00:00", null, 0, 7.00, null, false]
      - [201, 6, "2020-03-29 00:00:00", 0, 10, 0.10, null, true]
    parts:
      Note:
        definition: |
          -> master
          note_id : int16
  Summary:
    definition: |
      -> Visit
  Trip:
    definition: |
      trip_id : int16
      ---
      -> Site
      -> Instrument
  Pairing:
    tier: lookup
    definition: |
      -> Exposure.proj(first_visit='visit_id', first='exposure')
      ---
      -> [nullable] Exposure.proj(first_visit='visit_id', second='exposure')
    contents: [[100, 1, 2], [101, 3, null]]
