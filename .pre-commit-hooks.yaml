# The hooks are installed as the Python package, whose build keeps to Cargo.lock. pre-commit's own
# way with Rust would take the newest version of every crate.
- id: omega
  name: omega run
  description: Rewrite the staged XML files in place. Give the rule file in `args`.
  language: python
  entry: omega run --in-place --quiet --skip-non-xml
  files: |
    (?xi)\.(
      appxmanifest|atom|axaml|bpmn|ccxml|csproj|dae|dbk|dita|ditamap|ditaval|dmn|docbook|fb2|fo|fodg|fodp|
      fods|fodt|fsproj|fxml|gml|gpx|graphml|iml|jelly|jrxml|kml|mathml|mml|msbuild|musicxml|ncx|nuspec|
      nxml|opf|opml|plist|pom|projitems|props|pubxml|qrc|rdf|rels|resw|resx|rng|rss|runsettings|sbml|sch|
      scxml|shproj|slnx|sqlproj|storyboard|svg|svgz|targets|tei|tld|tmx|ui|urdf|vbproj|vcxproj|vsixmanifest|
      wixproj|wsdl|wxi|wxl|wxs|xacro|xaml|xht|xhtml|xib|xjb|xlf|xliff|xmi|xml|xpl|xsd|xsl|xslt|xspec|
      zcml|config|filters|launch|proj|ruleset
    )(\.gz)?$
  require_serial: true

- id: omega-check
  name: omega check
  description: Check the staged rule files.
  language: python
  entry: omega check --deny-warnings
  files: \.om$
