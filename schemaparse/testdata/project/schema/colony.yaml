schema: colony
tables:
  Cage: {definition: "cage:VARCHAR (8) #as on its label"}
