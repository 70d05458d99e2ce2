//! Removing positions and reverse axes from an expression.

use super::compiler::given;
use super::diagnostic::Setting;
use super::{Compiler, Diagnostic, Error, Result};
use crate::diagnostic::Files;
use crate::language::ir::{Expr, Variables};
use crate::language::lower;
use crate::language::normalize::{self, Route};

/// What [`Compiler::normalize`] made of an expression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Normalized {
    /// It means the same as the given one, and [`Compiler::query`] reads it.
    pub expression: String,
    /// Empty unless [`Route::steps`] is set.
    pub rewrites: Vec<Rewrite>,
    /// One for each reverse step that [`Route::join_free`] had no rule for.
    pub warnings: Vec<Diagnostic>,
}

/// One use of an equation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// Its number or name, as in the manual's page on the passes.
    pub equation: &'static str,
    /// The part of the expression that it applied to.
    pub before: String,
    /// What that part became.
    pub after: String,
}

impl Compiler {
    /// Rewrites an expression into one without positions and reverse axes.
    ///
    /// ```
    /// use omega::{Compiler, Route};
    ///
    /// let route = Route { join_free: true, ..Route::default() };
    /// let normalized = Compiler::new().normalize("//price/preceding::name", route)?;
    /// assert_eq!(normalized.expression, "/descendant::name[following::price]");
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn normalize(&self, expression: &str, route: Route) -> Result<Normalized> {
        self.settings.limits.with_stack(|| {
            let (mut files, mut variables) = Default::default();
            let expr = self.lower("<query>", expression, &mut files, &mut variables)?;
            let setting = Setting { files: Some(&files), ..Setting::default() };
            let result = normalize::normalize(&expr, route, &mut variables)
                .map_err(|problem| setting.fail(problem))?;
            let print = |normalize::Rewrite { equation, before, after }| Rewrite {
                equation,
                before: before.to_string(),
                after: after.to_string(),
            };
            Ok(Normalized {
                expression: result.expr.to_string(),
                rewrites: result.rewrites.into_iter().map(print).collect(),
                warnings: setting.describe_all(result.announcements),
            })
        })
    }

    pub(super) fn lower(
        &self,
        name: &str,
        text: &str,
        files: &mut Files,
        variables: &mut Variables,
    ) -> Result<Expr> {
        let file = files.add(given(name, text));
        let lowered = lower::query(files, file, &self.settings, variables);
        lowered.map_err(|problems| {
            Error::of(Setting { files: Some(files), ..Setting::default() }.describe_all(problems))
        })
    }
}
