# A named form of each operator. The tests compare each with its text and its typed form.
schema: behavior
queries:
  Warm:
    params: {least: float64, species: "enum('mouse', 'rat')"}
    query: Session & "temperature >= :least" & (colony.Subject & "species = :species")
  Idle: Session - Trial
  Speeds: Trial.proj('rt', speed='x / rt', points='score')
  Animals: colony.Subject.proj('nickname', animal='subject_id', called='(nickname)')
  TrialSessions: Trial * Session
  SessionOperators: Session * colony.Person.proj('full_name', operator='person')
  Workshops: Session.join(Workshop, semantic_check=False)
  Recorded: Session.extend(Ephys & "channels > 32")
  Totals: Session.aggr(Trial, 'operator', n='count(trial_id)', total='sum(score)', mean='avg(rt)', best='max(score)')
  Rodents: colony.Mouse + colony.Rat
  Rigs: U('rig') & Session
  Labels: U('label').aggr(Trial, n='count(*)', spread='std(score)')
  Overall: U().aggr(Trial, n='count(*)')
  Best:
    params: {n: int32}
    query: Trial & Top(limit=n, order_by='score DESC', offset=1)
  WarmTotals:
    params: {least: float64}
    query: Totals & Warm(least, 'mouse').proj()
  Labelled:
    params: {label: varchar(4), least: "decimal(3,1)", since: datetime}
    query: Trial.proj('score') & (Trial & "label = :label AND score >= :least") & (Session & "started >= :since")
  AnyLabel:
    params: {label: varchar(16)}
    query: Labelled(label, 0, '2000-01-01')
