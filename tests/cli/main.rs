//! The `omega` command, as a user at a shell meets it.

#![cfg(all(unix, feature = "cli"))]

mod diff;
mod failures;
mod folders;
mod limits;
mod messages;
mod others;
mod passes;
mod run;
mod shell;
