version: "2"
sql:
  - engine: mysql
    schema: reading.sql
    queries: reading.sql
    gen:
      go: {package: sqlc, out: ../gen/sqlc}
