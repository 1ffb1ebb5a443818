# yaml-language-server: $schema=.djgen/config.json
# Paths are relative to this file.
schema: [schema]   # schema files, or folders of them
out: gen           # gets one Go package for each schema
