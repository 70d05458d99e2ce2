//! The options that say where the result of a run goes.

use std::path::PathBuf;

use clap::Args;

use crate::cli::terminal::Stdout;
use crate::cli::usage;
use crate::{Destination, Format, Program, Result};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct DestinationOptions {
    /// Write to this file, which may be the input; gzip if the name ends in .gz or .svgz
    #[arg(short, long, value_name = "FILE", group = "writes")]
    output: Option<PathBuf>,

    /// Write each document into this folder, under its name or its path inside the folder given
    #[arg(long, value_name = "DIR", group = "writes")]
    pub out_dir: Option<PathBuf>,

    /// The extension of the results in --out-dir [default: their own; html or txt for such output]
    #[arg(long, value_name = "EXT", requires = "out_dir", conflicts_with_all = ["output", "in_place", "check", "diff"])]
    pub ext: Option<String>,

    /// Replace each file that changes, atomically
    #[arg(short, long, group = "writes")]
    in_place: bool,

    /// Write nothing; list the files that would change, with status 1 if there are any
    #[arg(long, conflicts_with = "writes")]
    pub check: bool,

    /// Write nothing; print a unified diff for `git apply` or `patch -p1`
    #[arg(long, conflicts_with = "writes")]
    pub diff: bool,

    /// Run once, on one document whose root holds the root elements of all
    #[arg(long, conflicts_with_all = ["in_place", "out_dir", "check", "diff"])]
    pub merge: bool,
}

impl DestinationOptions {
    pub fn choose(&self, program: &Program, are_many: bool) -> Result<Destination> {
        Ok(match (&self.out_dir, &self.output) {
            (Some(folder), _) => Destination::Folder(folder.clone()),
            _ if program.writes_files() => {
                return Err(usage("these rules call `write`, and so need --out-dir"));
            }
            _ if self.diff => Destination::Diff,
            _ if self.check => Destination::Nowhere,
            _ if self.in_place && program.format() != Format::Xml => {
                return Err(usage("-i would put HTML or text in the place of XML")
                    .with_hint("use -o FILE or --out-dir DIR"));
            }
            _ if self.in_place => Destination::InPlace,
            _ if are_many && !self.merge => {
                return Err(usage(
                    "several documents or a folder need -i, --check, --diff, --out-dir or --merge",
                ));
            }
            (_, Some(file)) if !matches!(file.to_str(), Some("-" | "/dev/stdout")) => {
                Destination::File(file.clone())
            }
            _ => Destination::writer(Stdout::default()),
        })
    }
}
