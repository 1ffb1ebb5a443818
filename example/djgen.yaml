schema: [schema]
out: gen
