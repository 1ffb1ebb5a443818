schema: bench
tables:
  Sample:
    tier: lookup
    definition: |
      id : int32
      ---
      x = null : float64
      y = null : float64
      n = null : int32
      big = null : int64
      huge = null : uint64
      price = null : decimal(30,2)
      single = null : float32
      flag = null : bool
      label = null : varchar(8)
      raw = null : varbinary(8)
      day = null : date
      where = null : int16
      kind = null : enum('a', 'b')
      trace = null : <blob>
      index (x)
    contents:
      - {id: 1, x: 0.5, y: 0.5, n: 7, big: 9007199254740993, huge: 18446744073709551615, price: 0.1, single: 0.1, flag: true, label: go, day: 2024-01-05, where: 1, kind: a}
      - {id: 2, x: -3, y: 4, n: -7, big: -9223372036854775808, huge: 9223372036854775808, price: 90071992547409930.01, single: 2.5, flag: false, label: né, day: 2024-02-01, where: 0, kind: b}
      - {id: 3, x: 0, y: 0, n: 0, big: 9223372036854775807, huge: 0, price: -2.25, label: "", where: 2}
      - {id: 4}
      - {id: 5, x: 800, y: -800, n: 35, big: 50031545098999707, huge: 12157665459056928801, flag: true}
