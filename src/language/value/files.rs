//! The functions that know about files, and the files that they have added to one tree.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Nodes;
use crate::diagnostic::{Code, FileId, Problem, Result, Span};
use crate::document::read::Source;
use crate::document::tree::{Node, Tree};
use crate::limits::Cancel;

/// What a run is told about the command that it is part of.
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    /// The document's path as it was given, if it has one.
    pub path: Option<Arc<str>>,
    /// All the command's documents, for `collection()`.
    pub collection: Arc<[PathBuf]>,
    /// Further folders in which a document may name files.
    pub allow_read: Arc<[PathBuf]>,
    pub cancel: Cancel,
}

/// A path or glob that a function was given.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub path: &'a Path,
    pub relative_to: Base<'a>,
    /// Set if a document had a say in the path, which must then lie in a folder that documents may read.
    pub confined: Option<Confinement<'a>>,
    pub call: Span,
}

#[derive(Clone, Copy)]
pub enum Base<'a> {
    /// The folder of the rule file in which the call is written.
    Rules,
    /// The folder of this file.
    File(&'a Path),
    WorkingFolder,
}

/// What a document may read besides the working folder and the rules' folder.
#[derive(Clone, Copy)]
pub struct Confinement<'a> {
    /// The files whose folders it may read.
    pub documents: [Option<&'a Path>; 2],
    pub folders: &'a [PathBuf],
}

/// Where the functions get their files. One file gives one source, however its path is spelt.
pub trait Documents: Sync {
    /// The document at a path that the rules themselves name, relative to the rule file of `call`.
    fn load(&self, path: &str, call: Span) -> Result<Arc<Source>>;

    /// The document that is asked for, with its path.
    fn document(&self, request: &Request) -> Result<(PathBuf, Arc<Source>)> {
        Ok((request.path.to_owned(), self.load(&request.path.to_string_lossy(), request.call)?))
    }

    fn text(&self, request: &Request) -> Result<Arc<str>> {
        Err(no_files(request.call))
    }

    /// The files that a glob matches, in order, as paths from the working folder.
    fn matches(&self, request: &Request) -> Result<Arc<[PathBuf]>> {
        Err(no_files(request.call))
    }
}

pub(super) struct NoFiles;

impl Documents for NoFiles {
    fn load(&self, _: &str, call: Span) -> Result<Arc<Source>> {
        Err(no_files(call))
    }
}

fn no_files(call: Span) -> Problem {
    Problem::error(Code::Io, "no file can be read here").label(call, "this reads a file")
}

/// Whether a file could be read. A document is not told that of a file which it may not name.
pub(super) fn is_available<T>(read: Result<T>) -> Result<bool> {
    match read {
        Err(problem) if problem.code == Code::ForbiddenPath => Err(problem),
        read => Ok(read.is_ok()),
    }
}

/// Where the last part of a path starts. The name of an archive's member starts after a `!`.
pub(super) fn name_start(path: &str) -> usize {
    let start = path.rfind(std::path::is_separator).map_or(0, |at| at + 1);
    let ends_an_archive =
        |&(at, _): &(usize, &str)| Path::new(&path[start..start + at]).extension().is_some();
    path[start..].rmatch_indices('!').find(ends_an_archive).map_or(start, |(at, _)| start + at + 1)
}

/// The arguments of a call that reads files.
#[derive(Clone, Copy)]
pub(super) struct Named<'a> {
    pub path: &'a str,
    /// The node to whose file the path is relative.
    pub base: Option<Node>,
    /// Whether the path is made only of literals and parameters.
    pub is_fixed: bool,
    pub call: Span,
}

/// What tells two calls apart, besides their paths.
type Asker = (FileId, Option<Arc<str>>, bool);

/// The answers that calls have had, so that the same call costs one look-up.
type Answers<T> = FxHashMap<Asker, FxHashMap<String, T>>;

/// A file that has been added to the tree.
struct Attached {
    path: Arc<str>,
    source: Arc<Source>,
    /// Whether the user chose it, and not a document. Only then may it name the files beside it.
    is_trusted: bool,
}

pub(super) struct Files<'s> {
    documents: &'s dyn Documents,
    pub surroundings: Option<Surroundings>,
    roots: FxHashMap<*const Source, Node>,
    attached: FxHashMap<*const Source, Attached>,
    documents_asked: Answers<Node>,
    texts_asked: Answers<&'s str>,
    collections_asked: Answers<Nodes>,
    all_documents: Option<Nodes>,
}

impl<'s> Files<'s> {
    pub fn new(documents: &'s dyn Documents) -> Self {
        let (surroundings, roots, attached, documents_asked, texts_asked, collections_asked) =
            Default::default();
        Files {
            documents,
            surroundings,
            roots,
            attached,
            documents_asked,
            texts_asked,
            collections_asked,
            all_documents: None,
        }
    }

    /// `file-path()`
    pub fn path_of(&self, node: Node, tree: &Tree<'s>) -> Cow<'s, str> {
        self.file_of(node, tree).map_or(Cow::Borrowed(""), |(path, _)| path.to_string().into())
    }

    /// The source of a node of another file. It never changes, and other trees share it.
    pub fn source_of(&self, node: Node, tree: &Tree<'s>) -> Option<&Arc<Source>> {
        let origin = tree.origin(node).filter(|origin| !origin.is_main)?;
        let file = self.attached.get(&std::ptr::from_ref(origin.source))?;
        // A copy has the origin of its original.
        let top = tree.top(node);
        (top != tree.root() && self.roots.get(&Arc::as_ptr(&file.source)) == Some(&top))
            .then_some(&file.source)
    }

    /// The file that a node was read from, and whether it is trusted. A new node has that of its place.
    fn file_of(&self, node: Node, tree: &Tree<'s>) -> Option<(Arc<str>, bool)> {
        std::iter::once(node).chain(tree.ancestors(node)).find_map(|node| {
            let origin = tree.origin(node)?;
            if origin.is_main {
                if let Some(path) = origin.source.file_at(origin.span.start) {
                    return Some((path.into(), true));
                }
                return Some((self.surroundings.as_ref()?.path.clone()?, true));
            }
            let file = self.attached.get(&std::ptr::from_ref(origin.source))?;
            Some((file.path.clone(), file.is_trusted))
        })
    }

    /// Gives the answer that the same call has had, or else that of `answer`.
    fn ask<T: Clone>(
        &mut self,
        named: Named,
        tree: &Tree<'s>,
        answers: fn(&mut Self) -> &mut Answers<T>,
        answer: impl FnOnce(&mut Self, &Request) -> Result<T>,
    ) -> Result<T> {
        let (base, is_trusted) = named.base.and_then(|node| self.file_of(node, tree)).unzip();
        let asker = (named.call.file, base.clone(), named.is_fixed);
        if let Some(known) = answers(self).get(&asker).and_then(|by_path| by_path.get(named.path)) {
            return Ok(known.clone());
        }
        let Surroundings { path: own, allow_read, .. } = self.surroundings.clone().unwrap_or_default();
        let base = base.as_deref().map(Path::new);
        let documents = [own.as_deref().map(Path::new), base.filter(|_| is_trusted == Some(true))];
        let request = Request {
            path: Path::new(named.path),
            relative_to: base.map_or(Base::Rules, Base::File),
            confined: (!named.is_fixed).then_some(Confinement { documents, folders: &allow_read }),
            call: named.call,
        };
        let found = answer(self, &request)?;
        answers(self).entry(asker).or_default().insert(named.path.to_owned(), found.clone());
        Ok(found)
    }

    /// `doc()`
    pub fn root(&mut self, named: Named, tree: &Tree<'s>) -> Result<Node> {
        self.ask(
            named,
            tree,
            |files| &mut files.documents_asked,
            |files, request| files.attach(request, None, tree),
        )
    }

    /// `unparsed-text()`
    pub fn text(&mut self, named: Named, tree: &Tree<'s>) -> Result<&'s str> {
        let read = |files: &mut Self, request: &Request| Ok(tree.keep(&files.documents.text(request)?));
        self.ask(named, tree, |files| &mut files.texts_asked, read)
    }

    pub fn has_read_confined_text(&self) -> bool {
        self.texts_asked.keys().any(|(_, _, is_fixed)| !is_fixed)
    }

    /// `collection(glob)`
    pub fn collection(&mut self, named: Named, tree: &Tree<'s>) -> Result<Nodes> {
        let read = |files: &mut Self, request: &Request| {
            files.attach_all(&files.documents.matches(request)?, request.confined, request.call, tree)
        };
        self.ask(named, tree, |files| &mut files.collections_asked, read)
    }

    /// `collection()`
    pub fn all_documents(&mut self, call: Span, tree: &Tree<'s>) -> Result<Nodes> {
        if self.all_documents.is_none() {
            let mut paths = self.surroundings.clone().unwrap_or_default().collection.to_vec();
            paths.sort();
            self.all_documents = Some(self.attach_all(&paths, None, call, tree)?);
        }
        Ok(self.all_documents.clone().unwrap_or_default())
    }

    fn attach_all(
        &mut self,
        paths: &[PathBuf],
        confined: Option<Confinement>,
        call: Span,
        tree: &Tree<'s>,
    ) -> Result<Nodes> {
        let mut roots = Nodes::new();
        for path in paths {
            let request = Request { path, relative_to: Base::WorkingFolder, confined, call };
            roots.push(self.attach(&request, roots.last().copied(), tree)?);
        }
        Ok(roots)
    }

    /// Trees are in the order in which they were added, so a file that came too early to follow `after` is added again.
    fn attach(&mut self, request: &Request, after: Option<Node>, tree: &Tree<'s>) -> Result<Node> {
        let (path, source) = self.documents.document(request)?;
        let key = Arc::as_ptr(&source);
        let new = || Attached {
            path: path.to_string_lossy().into(),
            source: source.clone(),
            is_trusted: request.confined.is_none(),
        };
        self.attached.entry(key).or_insert_with(new);
        let root = *self.roots.entry(key).or_insert_with(|| tree.attach(source.clone()));
        let is_in_order = after.is_none_or(|after| tree.order(after, root).is_lt());
        Ok(if is_in_order { root } else { tree.attach(source) })
    }
}
