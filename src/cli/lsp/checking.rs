//! Diagnostics and their fixes. Compiling happens on threads of its own, so no request waits for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification};
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, TextEdit, Uri, WorkspaceEdit,
};

use super::positions::Positions;
use super::workspace::{OpenFile, Workspace};
use crate::Diagnostic;

/// How long the typing must rest before the proofs of `omega check` are tried, which can take seconds.
const PAUSE: Duration = Duration::from_millis(400);
/// The stack of a main thread, which the compiler's limits are made for.
const STACK: usize = 8 << 20;

/// A diagnostic as the editor has it, with the choices that cure it.
#[derive(PartialEq)]
struct Finding {
    diagnostic: lsp_types::Diagnostic,
    fixes: Vec<TextEdit>,
}

/// What the editor has been told.
struct Board {
    /// The latest state of the files. A check of any other is dropped.
    workspace: Workspace,
    round: u64,
    shown: Vec<(Arc<OpenFile>, Vec<Finding>)>,
    /// It goes when the server ends, so that a proof under way cannot keep the connection open.
    send: Option<Box<dyn Fn(Message) + Send>>,
}

#[derive(Clone)]
struct SharedBoard(Arc<Mutex<Board>>);

pub struct Checker {
    board: SharedBoard,
    changed: Sender<()>,
}

impl Checker {
    pub fn start(send: impl Fn(Message) + Send + 'static) -> Checker {
        let board = Board {
            workspace: Workspace::default(),
            round: 0,
            shown: Vec::new(),
            send: Some(Box::new(send)),
        };
        let board = SharedBoard(Arc::new(Mutex::new(board)));
        let (done, rested) = mpsc::channel();
        let (changed, changes) = mpsc::channel();
        let (quick, thorough) = (board.clone(), board.clone());
        spawn(move || {
            while wait(&changes, Duration::ZERO) {
                quick.check(false);
                _ = done.send(());
            }
        });
        spawn(move || {
            while wait(&rested, PAUSE) {
                thorough.check(true);
            }
        });
        Checker { board, changed }
    }

    /// Has every open file checked again, since any of them may import the one that changed.
    pub fn check(&self, workspace: &Workspace) {
        let mut board = self.board.lock();
        (board.workspace, board.round) = (workspace.clone(), board.round + 1);
        let closed: Vec<_> =
            board.shown.extract_if(.., |(file, _)| workspace.get(&file.uri).is_none()).collect();
        closed.iter().for_each(|(file, _)| board.publish(file.uri.clone(), None, &[]));
        _ = self.changed.send(());
    }

    pub fn fixes(&self, workspace: &Workspace, params: CodeActionParams) -> Option<Vec<CodeAction>> {
        let file = workspace.get(&params.text_document.uri)?;
        let is_asked = |it: &&Finding| {
            let range = it.diagnostic.range;
            range.start <= params.range.end && params.range.start <= range.end
        };
        let actions = |findings: &[Finding]| {
            let fixes =
                findings.iter().filter(is_asked).flat_map(|it| it.fixes.iter().map(move |fix| (it, fix)));
            fixes.map(|(finding, fix)| action(&file.uri, finding, fix)).collect()
        };
        let board = self.board.lock();
        // The edits for an older text would land in the wrong place.
        Some(match board.shown.iter().find(|(shown, _)| Arc::ptr_eq(shown, file)) {
            Some((_, findings)) => actions(findings),
            None => actions(&findings(workspace, file, false)),
        })
    }
}

impl Drop for Checker {
    fn drop(&mut self) {
        let mut board = self.board.lock();
        (board.send, board.workspace, board.round) = (None, Workspace::default(), board.round + 1);
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(STACK).spawn(work).expect("the server has started threads before");
}

/// Waits for an alarm, and then until no other has come for `rest`. It is false once there can be none.
fn wait(alarms: &Receiver<()>, rest: Duration) -> bool {
    let has_rung = alarms.recv().is_ok();
    while alarms.recv_timeout(rest).is_ok() {}
    has_rung
}

impl SharedBoard {
    fn lock(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self, is_thorough: bool) {
        let (workspace, round) = {
            let board = self.lock();
            (board.workspace.clone(), board.round)
        };
        for file in workspace.own_files() {
            // The panic is on standard error, which is the editor's log.
            let found = catch_unwind(AssertUnwindSafe(|| findings(&workspace, file, is_thorough)));
            let mut board = self.lock();
            if board.round != round {
                return;
            }
            board.show(file, found.unwrap_or_default());
        }
    }
}

impl Board {
    fn show(&mut self, file: &Arc<OpenFile>, findings: Vec<Finding>) {
        let before = self.shown.extract_if(.., |(shown, _)| shown.uri == file.uri).next();
        if before.is_none_or(|(shown, old)| !Arc::ptr_eq(&shown, file) || old != findings) {
            self.publish(file.uri.clone(), Some(file.version), &findings);
        }
        self.shown.push((file.clone(), findings));
    }

    fn publish(&self, uri: Uri, version: Option<i32>, findings: &[Finding]) {
        let diagnostics = findings.iter().map(|finding| finding.diagnostic.clone()).collect();
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        if let Some(send) = &self.send {
            send(Notification::new(PublishDiagnostics::METHOD.to_owned(), params).into());
        }
    }
}

fn findings(workspace: &Workspace, file: &OpenFile, is_thorough: bool) -> Vec<Finding> {
    let diagnostics = match workspace.compiler().thorough(is_thorough).compile_as(&file.text, &file.path) {
        Ok(program) => program.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let (positions, name) = (Positions::of(&file.text), file.path.to_string_lossy());
    let draft = std::cell::LazyCell::new(|| workspace.draft(file));
    let finding = |it: &Diagnostic| {
        let (range, prefix) = match it.rule_location().filter(|location| location.file != name) {
            // An imported file shows its own warnings when it is open.
            Some(_) if !it.is_error() => return None,
            Some(location) => (draft.import_of(&location.file), format!("{location}: ")),
            None => (it.rule_range(), String::new()),
        };
        let hint = it.hint().map_or(String::new(), |hint| format!("\n{hint}"));
        let diagnostic = lsp_types::Diagnostic {
            range: positions.range(range.unwrap_or_default()),
            severity: Some(if it.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            code: Some(NumberOrString::String(it.name().to_owned())),
            source: Some("omega".to_owned()),
            message: format!("{prefix}{}{hint}", it.message()),
            ..Default::default()
        };
        let own = it.fixes().iter().filter(|fix| fix.location.file == name);
        let fixes =
            own.map(|fix| TextEdit::new(positions.range(fix.range.clone()), fix.text.clone())).collect();
        Some(Finding { diagnostic, fixes })
    };
    diagnostics.iter().filter_map(finding).collect()
}

fn action(uri: &Uri, finding: &Finding, fix: &TextEdit) -> CodeAction {
    let text = fix.new_text.split_whitespace().collect::<Vec<_>>().join(" ");
    CodeAction {
        title: match (text.is_empty(), fix.range.start == fix.range.end) {
            (true, _) => "Remove this".to_owned(),
            (_, true) => format!("Insert {text}"),
            _ => format!("Change to {text}"),
        },
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![finding.diagnostic.clone()]),
        edit: Some(WorkspaceEdit::new([(uri.clone(), vec![fix.clone()])].into())),
        is_preferred: Some(finding.fixes.len() == 1),
        ..Default::default()
    }
}
