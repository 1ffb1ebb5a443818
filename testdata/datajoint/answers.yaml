schema: extra
tables:
  Setting:
    tier: lookup
    definition: |
      setting_id : int32
      ---
      gain : float32
      params : json
    contents:
      - [1, 0.1, '{"n": 5, "on": true}']
      - [2, 0.5, '{"n": "5"}']
      - [3, 0.5, '{"n": "many"}']
      - [4, 0.5, '{"n": null}']
