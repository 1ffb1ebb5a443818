schema: legacy
datajoint: "0.14"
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
  File:
    definition: |
      file_id : int
      ---
      arr = null : blob@main
      note = null : attach@main
      inline_note = null : attach
      path = null : filepath@main
