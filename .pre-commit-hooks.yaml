- id: omega
  name: omega run
  description: Rewrite the staged XML files in place. Give the rule file in `args`.
  language: rust
  entry: omega run --in-place --quiet
  types: [xml]
  require_serial: true

- id: omega-check
  name: omega check
  description: Check the staged rule files.
  language: rust
  entry: omega check --deny-warnings
  files: \.om$
