schema: [../../../testdata/lab/schema, schema]
out: gen
