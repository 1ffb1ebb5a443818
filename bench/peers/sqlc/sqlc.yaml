version: "2"
sql:
  - engine: mysql
    schema: reading.sql
    queries: reading.sql
    gen:
      go: {package: sqlc, out: ../gen/sqlc, emit_prepared_queries: true}
  - engine: postgresql
    schema: postgres.sql
    queries: postgres.sql
    gen:
      go: {package: sqlcpgx, out: ../gen/sqlcpgx, sql_package: pgx/v5}
