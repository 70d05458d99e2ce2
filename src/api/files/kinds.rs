//! Which files of a folder, and which members of an archive, are documents.

use std::io::Read;

use crate::document::read::starts_with_declaration;

/// Only XML has these extensions, so such a file that is ill-formed is an error.
const XML: &str = "\
    appxmanifest atom axaml bpmn ccxml csproj dae dbk dita ditamap ditaval dmn docbook fb2 fo fodg fodp \
    fods fodt fsproj fxml gml gpx graphml iml jelly jrxml kml mathml mml msbuild musicxml ncx nuspec \
    nxml opf opml plist pom projitems props pubxml qrc rdf rels resw resx rng rss runsettings sbml sch \
    scxml shproj slnx sqlproj storyboard svg svgz targets tei tld tmx ui urdf vbproj vcxproj \
    vsixmanifest wixproj wsdl wxi wxl wxs xacro xaml xht xhtml xib xjb xlf xliff xmi xml xpl xsd xsl \
    xslt xspec zcml";

/// XML files without a declaration often have these extensions, but so do other formats.
const SHARED: &str = "config filters launch proj ruleset";

/// These files may start like documents, but are parts of DTDs, or backups.
const NEVER: &str =
    "dtd ent mod bak bk backup old orig rej save swp swo tmp rpmnew rpmsave dpkg-dist dpkg-old";

/// The extensions by which a folder gives a file, in lower case.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    XML.split(' ').chain(SHARED.split(' '))
}

/// How sure it is that a file is a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Sure,
    /// If it proves ill-formed, it is taken for a template or another format.
    Doubtful,
}

/// Judges a file by its name, or else by its first bytes.
pub fn judge<R: Read>(name: &str, open: impl FnOnce() -> Option<R>) -> Option<Claim> {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_in = |list: &str| list.split(' ').any(|known| known.eq_ignore_ascii_case(extension));
    if extension == "xml" || is_in(XML) {
        return Some(Claim::Sure);
    }
    if is_in(SHARED) {
        return Some(Claim::Doubtful);
    }
    if is_in(NEVER) || name.ends_with(['~', '#']) {
        return None;
    }
    let mut head = Vec::with_capacity(256);
    open()?.take(256).read_to_end(&mut head).ok()?;
    starts_with_declaration(&head).then_some(Claim::Doubtful)
}
