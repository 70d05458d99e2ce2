//! Tokens to statements.

use super::ast::{Expr, ExprKind, Name, Region, Rule, Statement, StatementKind};
use super::expression::error;
use super::reader::{Pair, Pairs, Reader, Token, next, next_if};
use super::spelling::Corrected;
use crate::diagnostic::Result;
use crate::document::write::Format;

impl Reader<'_> {
    pub fn statement(&mut self, statement: Pair) -> Result<Statement> {
        let pair = next(&mut statement.into_inner());
        let span = self.span(&pair);
        let token = pair.as_rule();
        let parts = &mut pair.into_inner();
        let kind = match token {
            Token::phase => StatementKind::Phase {
                name: next_if(parts, Token::title).map(|title| self.name(&title)),
                once: next_if(parts, Token::once).is_some(),
                region: self.region(parts)?,
            },
            Token::convert => StatementKind::Convert(self.region(parts)?),
            Token::output => StatementKind::Output(match next(parts).as_str() {
                "html" => Format::Html,
                "text" => Format::Text,
                _ => Format::Xml,
            }),
            Token::region => StatementKind::Region(self.region(parts)?),
            Token::namespace => {
                StatementKind::Namespace { prefix: self.name(&next(parts)), uri: self.literal(&next(parts)) }
            }
            Token::defaults => StatementKind::DefaultNamespace(parts.map(|uri| self.literal(&uri)).collect()),
            Token::import => {
                StatementKind::Import { name: self.literal(&next(parts)), mode: self.mode(parts) }
            }
            Token::param => StatementKind::Param {
                name: self.name(&next(parts)),
                default: parts.next().map(|default| self.expression(default)).transpose()?,
            },
            Token::constant => {
                let (name, value) = self.assignment(parts)?;
                StatementKind::Constant { name, value }
            }
            Token::function => StatementKind::Function {
                name: self.name(&next(parts)),
                parameters: next(parts).into_inner().map(|parameter| self.name(&parameter)).collect(),
                body: self.expression(next(parts))?,
            },
            _ => {
                let once = next_if(parts, Token::once).is_some();
                let label = next_if(parts, Token::title).map(|title| self.name(&title));
                let left = self.expression(next(parts))?;
                let mode = self.mode(parts);
                let mut lets = Vec::new();
                while let Some(local) = next_if(parts, Token::local) {
                    lets.push(self.assignment(&mut local.into_inner())?);
                }
                let guard = self.clause(parts, Token::guard)?;
                let is_setting = next_if(parts, Token::sets).is_some();
                let right = self.right(next(parts), is_setting)?;
                let once = once || is_setting;
                StatementKind::Rule(Box::new(Rule {
                    once,
                    is_setting,
                    label,
                    left,
                    mode,
                    lets,
                    guard,
                    right,
                    span,
                }))
            }
        };
        Ok(Statement { kind, span })
    }

    /// What stands in for a declaration with an error, so that its uses are not reported as well.
    pub fn broken_declaration(&self, statement: Pair) -> Option<Statement> {
        let pair = next(&mut statement.into_inner());
        let span = self.span(&pair);
        let name = match pair.as_rule() {
            Token::import => None,
            Token::param | Token::constant | Token::function => {
                Some(self.name(&next(&mut pair.into_inner()))).filter(|name| !name.text.is_empty())
            }
            _ => return None,
        };
        Some(Statement { kind: StatementKind::Broken(name), span })
    }

    fn right(&mut self, right: Pair, is_setting: bool) -> Result<Vec<Expr>> {
        let (span, mut parts) = (self.span(&right), Vec::new());
        for part in right.into_inner() {
            parts.push(match part.as_rule() {
                Token::hole => {
                    Expr { span: self.span(&part), kind: ExprKind::Hole(Box::new(self.hole(part)?)) }
                }
                _ => self.expression(part)?,
            });
        }
        if is_setting && parts.len() > 1 {
            let joined = format!("concat({})", self.source(span));
            return Err(
                error("`:=` sets one value", span, "these are several").corrected(self.text, span, &joined)
            );
        }
        Ok(parts)
    }

    pub fn mode(&self, parts: &mut Pairs) -> Option<Name> {
        next_if(parts, Token::mode).map(|mode| self.name(&next(&mut mode.into_inner())))
    }

    fn region(&mut self, parts: &mut Pairs) -> Result<Region> {
        Ok(Region { within: self.clause(parts, Token::within)?, except: self.clause(parts, Token::except)? })
    }

    /// The expression of an optional clause.
    pub fn clause(&mut self, parts: &mut Pairs, token: Token) -> Result<Option<Expr>> {
        next_if(parts, token).map(|clause| self.expression(next(&mut clause.into_inner()))).transpose()
    }

    fn assignment(&mut self, parts: &mut Pairs) -> Result<(Name, Expr)> {
        Ok((self.name(&next(parts)), self.expression(next(parts))?))
    }
}
