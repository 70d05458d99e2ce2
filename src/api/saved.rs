//! A program as bytes, from which another process compiles the same program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{from_slice, to_vec};

use super::files::disk::Access;
use super::files::snapshot::Known;
use super::program::Unit;
use super::{Compiler, Error, Program, Result};
use crate::diagnostic::{Code, RuleFile};
use crate::language::ir::{Expr, ExprKind, Function};
use crate::language::value::{Base, Documents, Request};

/// The bytes are a line of JSON with one of these for each program of the chain, and then the contents of the files.
type SavedUnit = (Settings, Vec<Root>, Files);
/// XPath 1.0, the limit on nesting, the prefixes, the default namespaces, and whether the disk may be read.
type Settings = (bool, usize, Vec<(String, String)>, Option<Vec<String>>, bool);
/// The name, text and folder of a rule file.
type Root = (String, String, Option<PathBuf>);
/// The lengths of the files that were read and of the entity files, the real paths, and the folders' listings.
type Files = (
    Vec<(PathBuf, usize)>,
    Vec<(String, usize)>,
    BTreeMap<PathBuf, PathBuf>,
    BTreeMap<PathBuf, Vec<(String, bool)>>,
);

impl Program {
    /// The rules, their settings, and every file that the program has read so far, for [`from_bytes`](Program::from_bytes)
    /// of the same version. It fails on a path that is not Unicode.
    ///
    /// ```
    /// let bytes = omega::Program::new("a[?x] -> b[?x]")?.to_bytes()?;
    /// assert_eq!(omega::Program::from_bytes(&bytes)?.run("<a/>")?.text(), Some("<b/>"));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut contents = Vec::new();
        let units: Vec<_> = self.units().iter().map(|unit| save(unit, &mut contents)).collect();
        let header = to_vec(&units)
            .map_err(|error| Error::new(Code::Io, format!("cannot save the program: {error}")))?;
        Ok([header, vec![b'\n'], contents].concat())
    }

    /// Compiles a saved program again. Other files than those that it carries come from the disk, if they did before.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program> {
        let units = memchr::memchr(b'\n', bytes).and_then(|end| {
            let (saved, mut contents) =
                (from_slice::<Vec<SavedUnit>>(&bytes[..end]).ok()?, &bytes[end + 1..]);
            saved.into_iter().map(|unit| restore(unit, &mut contents)).collect()
        });
        Program::build(units.ok_or_else(|| Error::new(Code::Usage, "these bytes are no saved program"))?)
    }

    /// Reads now each file that the rules name by a literal alone, so that [`to_bytes`](Program::to_bytes) carries it.
    /// A failure waits for the run that needs the file.
    pub fn read_named_files(&self) {
        fn read(expr: &Expr, documents: &dyn Documents) {
            if let ExprKind::Call(function, arguments) = &expr.kind
                && let [Expr { kind: ExprKind::String(path), .. }] = &arguments[..]
            {
                let request = Request {
                    path: path.as_ref(),
                    relative_to: Base::Rules,
                    confined: None,
                    call: expr.span,
                };
                match function {
                    Function::Doc | Function::DocAvailable => drop(documents.document(&request)),
                    Function::UnparsedText => drop(documents.text(&request)),
                    _ => {}
                }
            }
            expr.for_each_child(|child, _| read(child, documents));
        }
        for unit in &self.compiled().units {
            let (program, mut visit) = (&unit.lowered.program, |expr: &Expr| read(expr, &unit.documents));
            self.limits().with_stack(|| {
                program.globals.iter().for_each(|global| drop(global.map(&mut visit)));
                program.phases.iter().for_each(|phase| phase.for_each_expression(&mut visit));
            });
        }
    }
}

fn save(Unit { compiler, roots, snapshot }: &Unit, contents: &mut Vec<u8>) -> SavedUnit {
    let (settings, known) = (&compiler.settings, snapshot.known());
    let mut append = |bytes: &[u8]| {
        contents.extend_from_slice(bytes);
        bytes.len()
    };
    let read = known.contents.iter().map(|(path, bytes)| (path.clone(), append(bytes))).collect();
    let entities =
        settings.limits.reading.entities.iter().map(|(name, bytes)| (name.clone(), append(bytes))).collect();
    let (names, reads_disk) = (&settings.namespaces, matches!(compiler.access, Access::Disk));
    let defaults = names.defaults.as_ref().map(|uris| uris.to_vec());
    (
        (settings.xpath1, settings.limits.nesting, names.prefixes.clone(), defaults, reads_disk),
        roots.iter().map(|file| (file.name.clone(), file.text.clone(), file.folder.clone())).collect(),
        (read, entities, known.real_paths.clone(), known.listings.clone()),
    )
}

fn restore((settings, roots, files): SavedUnit, contents: &mut &[u8]) -> Option<Unit> {
    let ((xpath1, nesting, prefixes, defaults, reads_disk), (read, entities, real_paths, listings)) =
        (settings, files);
    let mut next = |length: usize| Some(contents.split_off(..length)?.to_vec());
    let contents =
        read.into_iter().map(|(path, length)| Some((path, next(length)?))).collect::<Option<_>>()?;
    let mut compiler =
        if reads_disk { Compiler::new() } else { Compiler::new().forbid_files() }.xpath1(xpath1);
    for (name, length) in entities {
        compiler = compiler.entities(name, next(length)?);
    }
    compiler.settings.limits.nesting = nesting;
    compiler.settings.namespaces.prefixes = prefixes;
    compiler.settings.namespaces.defaults = defaults.map(Into::into);
    let roots = roots.into_iter().map(|(name, text, folder)| RuleFile { name, text, folder }).collect();
    Some(Unit::new(&compiler, roots, Known { contents, real_paths, listings }))
}
