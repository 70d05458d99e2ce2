//! `omega lsp`: a language server for rule files, on standard input and output.

mod answers;
mod checking;
mod positions;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::Args;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, HoverProviderCapability, OneOf, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions, TextDocumentSyncSaveOptions,
};
use serde_json::{Value, from_value, json};

use self::checking::Checker;
use self::workspace::Workspace;
use super::Status;
use crate::{Code, Error, Result};

const EXAMPLES: &str = "\
An editor starts this command and talks to it. In Helix's languages.toml:
  [language-server.omega]
  command = \"omega\"
  args = [\"lsp\"]";

/// Serve an editor with diagnostics, fixes, hover, completion, definitions and an outline
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Lsp {
    /// Many clients pass this. There is no other channel
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(self) -> Result<Status> {
        let broken = |error: &dyn std::error::Error| {
            Error::new(Code::Io, format!("the editor does not follow the protocol: {error}"))
        };
        let (connection, threads) = Connection::stdio();
        let info = json!({"name": "omega", "version": env!("CARGO_PKG_VERSION")});
        let (id, _) = connection.initialize_start().map_err(|error| broken(&error))?;
        let greeting = json!({"capabilities": capabilities(), "serverInfo": info});
        connection.initialize_finish(id, greeting).map_err(|error| broken(&error))?;

        let was_shut_down = Server::new(connection).serve();
        threads.join().map_err(|error| broken(&error))?;
        // The protocol asks for status 1 after an exit that nothing announced.
        Ok(if was_shut_down { Status::Done } else { Status::No })
    }
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let triggers = ["$", "?", ":", "\"", "/"].map(String::from).into();
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(triggers),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    checker: Checker,
    is_shut_down: bool,
}

impl Server {
    fn new(connection: Connection) -> Server {
        let sender = connection.sender.clone();
        // If the editor is gone, the loop below ends by itself.
        let checker = Checker::start(move |message| drop(sender.send(message)));
        Server { connection, workspace: Workspace::default(), checker, is_shut_down: false }
    }

    /// Serves until the editor says `exit` or goes away, and tells whether it asked for a shutdown first.
    fn serve(mut self) -> bool {
        while let Ok(message) = self.connection.receiver.recv() {
            match message {
                Message::Request(request) => {
                    let response = self.respond(request);
                    drop(self.connection.sender.send(response.into()));
                }
                Message::Notification(it) if it.method == notification::Exit::METHOD => break,
                // The protocol has no way to refuse a notification that is malformed.
                Message::Notification(notification) => drop(self.take_note(notification)),
                Message::Response(_) => {}
            }
        }
        self.is_shut_down
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let failure = |code: ErrorCode, message: String| Response::new_err(id.clone(), code as i32, message);
        if self.is_shut_down {
            return failure(ErrorCode::InvalidRequest, "the server is shut down".to_owned());
        }
        // A fault of ours on one text must not end the editor's session.
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, params))) {
            Ok(Ok(Some(result))) => Response::new_ok(id, result),
            Ok(Ok(None)) => failure(ErrorCode::MethodNotFound, format!("{method} is not supported")),
            Ok(Err(error)) => failure(ErrorCode::InvalidParams, error.to_string()),
            Err(_) => failure(ErrorCode::InternalError, format!("{method} failed")),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> serde_json::Result<Option<Value>> {
        let workspace = &self.workspace;
        Ok(Some(match method {
            request::HoverRequest::METHOD => json!(answers::hover(workspace, from_value(params)?)),
            request::Completion::METHOD => json!(answers::completion(workspace, from_value(params)?)),
            request::GotoDefinition::METHOD => json!(answers::definition(workspace, from_value(params)?)),
            request::DocumentSymbolRequest::METHOD => json!(answers::outline(workspace, from_value(params)?)),
            request::CodeActionRequest::METHOD => json!(self.checker.fixes(workspace, from_value(params)?)),
            request::Shutdown::METHOD => {
                self.is_shut_down = true;
                Value::Null
            }
            _ => return Ok(None),
        }))
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                let opened = from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                self.workspace.set(opened.uri, opened.version, opened.text);
            }
            notification::DidChangeTextDocument::METHOD => {
                let mut changed: lsp_types::DidChangeTextDocumentParams = from_value(params)?;
                let Some(whole) = changed.content_changes.pop() else { return Ok(()) };
                self.workspace.set(changed.text_document.uri, changed.text_document.version, whole.text);
            }
            notification::DidCloseTextDocument::METHOD => {
                self.workspace
                    .close(&from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri);
            }
            // An import may have changed on the disk.
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {}
            _ => return Ok(()),
        }
        self.checker.check(&self.workspace);
        Ok(())
    }
}
