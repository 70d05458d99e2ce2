//! Running the corrected rules of a hint on the document that raised it, to drop those that fail there too.

use super::{Options, rewrite};
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem};
use crate::document::read::Source;
use crate::document::tree::{Store, Tree};

/// On a larger document the fixes are only compiled, so that an error never takes several runs' time.
const SMALL: usize = 256 << 10;

pub fn keep_working_fixes(problem: &mut Problem, compiled: &Compiled, options: &Options, source: &Source) {
    if problem.fixes.is_empty() || source.text().len() > SMALL {
        return;
    }
    let options = Options { trace: false, ..options.clone() };
    problem.revise_fixes(|fix| {
        let works = compiled.trial(fix).is_some_and(|trial| {
            let (store, corrected) = (Store::new(), &trial.compiled);
            let mut tree = Tree::new(&store, source, &corrected.names);
            let problems = match rewrite(corrected, &options, &mut tree, None) {
                Ok(outcome) => outcome.tally.into_warnings(),
                Err(error) => vec![error],
            };
            !problems.iter().any(|it| !matches!(it.code, Code::Warn | Code::Fail) && trial.is_to_blame(it))
        });
        works.then(|| fix.text.clone())
    });
}
