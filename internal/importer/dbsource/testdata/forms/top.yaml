schema: top
tables:
  Subject:
    definition: |
      subject : int32
      ---
      -> [nullable, unique] base.Person.proj(owner='person')
  Session:
    definition: |
      -> Subject
      session : int16
      ---
      -> base.Person.proj(operator='person')
      note : varchar(8)
      -> [nullable] base.Person
      -> [unique] base.Types
      index (subject)
      index (operator, note)
  Pair:
    definition: |
      -> Session.proj(first='session')
      -> Session.proj(second='session')
      ---
      -> [nullable] Session.proj(third='session')
  Swap:
    definition: |
      -> Pair.proj(first='second', second='first')
  Twice:
    definition: |
      own : int8
      -> Session
      -> Subject
      -> base.FOV2D
      ---
      -> [nullable] base.FOV2D.proj(other_flag='flag', other_side='side')
  Namesake:
    definition: |
      subject = 7 : int32
      -> Subject
  Fit:
    tier: computed
    definition: |
      -> Session
    parts:
      Unit:
        definition: |
          -> master
          unit : uint16
      UnitPair:
        definition: |
          -> master.Unit.proj(a='unit')
          -> master.Unit.proj(b='unit')
      Loose:
        definition: |
          n : int32
  Many:
    definition: |
      -> Fit.Unit
      ---
      -> base.Person.proj(p1='person')
      -> base.Person.proj(p2='person')
      -> base.Person.proj(p3='person')
      -> base.Person.proj(p4='person')
      -> base.Person.proj(p5='person')
      -> base.Person.proj(p6='person')
      -> base.Person.proj(p7='person')
      -> base.Person.proj(p8='person')
      -> base.Person.proj(p9='person')
      -> base.Person.proj(p10='person')
