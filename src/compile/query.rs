//! Compiling expressions that are evaluated on their own, outside any rule.

use std::sync::Arc;

use super::{DocumentCache, Failure, Reader, forward};
use crate::diagnostic::{Files, RuleFile};
use crate::document::tree::Names;
use crate::language::ir::{Expr, Variables};
use crate::language::lower::{self, Settings};
use crate::language::value::Numbers;
use crate::rewrite::plan::{Catalog, Plan, Planner};

/// An expression, and those that are evaluated at each of its nodes. All run on one tree.
pub struct Query {
    pub files: Files,
    pub plan: Plan,
    pub fields: Vec<Plan>,
    /// The expression and then the fields, before the passes.
    pub lowered: Vec<Expr>,
    pub catalog: Catalog,
    pub documents: DocumentCache,
}

pub fn query(file: RuleFile, settings: &Settings, reader: Arc<dyn Reader>) -> Result<Query, Failure> {
    query_with_fields(file, Vec::new(), settings, reader)
}

pub fn query_with_fields(
    file: RuleFile,
    fields: Vec<RuleFile>,
    settings: &Settings,
    reader: Arc<dyn Reader>,
) -> Result<Query, Failure> {
    let (mut files, mut variables) = (Files::default(), Variables::default());
    let mut lowered = Vec::new();
    for file in std::iter::once(file).chain(fields) {
        let file = files.add(file);
        match lower::query(&files, file, settings, &mut variables) {
            Ok(expr) => lowered.push(expr),
            Err(problems) => return Err(Failure { files, problems }),
        }
    }
    let mut planner = Planner::new(variables.count(), Names::default());
    planner.catalog.numbers = Numbers::of(settings.xpath1);
    let mut fields: Vec<_> =
        lowered.iter().map(|expr| planner.plan(&forward(expr, &mut variables))).collect();
    let plan = fields.remove(0);
    let documents = DocumentCache::new(&files, reader, settings.limits.clone());
    Ok(Query { files, plan, fields, lowered, catalog: planner.catalog, documents })
}
