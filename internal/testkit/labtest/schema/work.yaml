schema: work
datajoint: "2"
tables:
  Item:
    definition: |
      a : int
      b : int
  Result:
    tier: computed
    definition: |
      -> Item
      ---
      maker : int
    parts:
      Piece:
        definition: |
          -> master
          piece : int
          ---
          maker : int
  Kind:
    definition: |
      label : varchar(8)
      side : enum('L', 'R')
      day : date
      moment : datetime(3)
      dose : decimal(5,2)
      gain : float32
      id : uuid
  Pairing:
    tier: computed
    definition: |
      -> Kind
      -> Item.proj(left_a='a')
      take : int
  File:
    definition: |
      file_id : int
      ---
      arr = null : <blob@main>
      note = null : <attach@main>
      inline_note = null : <attach>
      raw = null : <hash@main>
      path = null : <filepath@main>
      npy = null : <npy@main>
      obj = null : <object@main>
