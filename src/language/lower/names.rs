//! Namespace declarations, and the node tests that they give a meaning to.

use std::sync::Arc;

use super::Scope;
use super::declarations::declared_twice;
use super::load::Module;
use crate::diagnostic::{Code, Problem, Span};
use crate::document::read::{XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::language::ir::{Axis, NameTest, Namespaces, Space, Test};
use crate::language::syntax::ast::{self, Name, StatementKind};

impl Scope<'_> {
    /// The module's own declarations, over those `given` from outside.
    pub fn declared_namespaces(&mut self, module: &Module, mut given: Namespaces) -> Namespaces {
        let mut prefixes: Vec<(&Name, &str)> = Vec::new();
        let mut defaults = None;
        for statement in module.statements() {
            match &statement.kind {
                StatementKind::Namespace { prefix, uri } => {
                    if let Some(fault) = binding_fault(&prefix.text, uri) {
                        self.report(
                            Problem::error(Code::Syntax, fault).label(statement.span, "not allowed in XML"),
                        );
                    }
                    if let Some((first, _)) = prefixes.iter().find(|(p, u)| p.text == prefix.text && u != uri)
                    {
                        self.report(declared_twice(Code::Syntax, &prefix.text, prefix.span, first.span));
                    }
                    prefixes.push((prefix, uri));
                    given.prefixes.retain(|(other, _)| *other != prefix.text);
                    given.prefixes.push((prefix.text.clone(), uri.clone()));
                }
                StatementKind::DefaultNamespace(uris) => {
                    let (first, listed) = *defaults.get_or_insert((statement.span, uris));
                    if listed != uris {
                        let both =
                            format!("default namespace \"{}\"", [&listed[..], uris].concat().join("\", \""));
                        let problem =
                            declared_twice(Code::Syntax, "default namespace", statement.span, first);
                        self.report(problem.hint(format!("list them in one statement: `{both}`")));
                    }
                    given.defaults = Some(uris[..].into());
                }
                _ => {}
            }
        }
        given
    }

    /// Resolves a test by the declarations of the file that it is written in.
    pub fn test(&mut self, axis: Axis, test: &ast::Test, span: Span) -> Test {
        let (prefix, local) = match test {
            ast::Test::Node => return Test::Node,
            ast::Test::Any => return Test::Any,
            ast::Test::Element => return Test::Element,
            ast::Test::Text => return Test::Text,
            ast::Test::Cdata => return Test::Cdata,
            ast::Test::Comment => return Test::Comment,
            ast::Test::Instruction(target) => return Test::Instruction(target.clone()),
            ast::Test::AnyPrefix { local } => {
                return Test::Name(NameTest { prefix: None, local: Some(local.clone()), space: Space::Any });
            }
            ast::Test::AnyLocal { prefix } => (Some(prefix.clone()), None),
            ast::Test::Name { prefix, local } => (prefix.clone(), Some(local.clone())),
        };
        let space = match &prefix {
            Some(prefix) => self.space_of_prefix(prefix, span),
            None => self.space_without_prefix(axis, local.as_deref() == Some("xmlns")),
        };
        Test::Name(NameTest { prefix, local, space })
    }

    fn space_of_prefix(&mut self, prefix: &str, span: Span) -> Space {
        let environment = self.environment();
        match environment.namespaces.prefixes.iter().rfind(|(declared, _)| declared == prefix) {
            Some((_, uri)) => one_uri(uri),
            None if prefix == "xml" => one_uri(XML_NAMESPACE),
            None => {
                if environment.xpath1 {
                    let problem = Problem::error(Code::Syntax, format!("the prefix `{prefix}` is not bound"))
                        .label(span, "in XPath 1.0, a prefix stands for a namespace")
                        .hint(format!("bind `{prefix}` to its URI"))
                        .remedy(crate::diagnostic::Remedy::Namespace);
                    self.report(problem);
                }
                Space::AsWritten
            }
        }
    }

    fn space_without_prefix(&self, axis: Axis, is_xmlns: bool) -> Space {
        let environment = self.environment();
        match (axis, &environment.namespaces.defaults) {
            // In XPath 1.0 a declaration is no attribute.
            (Axis::Attribute, _) if environment.xpath1 && is_xmlns => one_uri(""),
            (Axis::Attribute | Axis::Namespace, _) => Space::AsWritten,
            (_, Some(uris)) => Space::Uris(uris.clone()),
            (_, None) if environment.xpath1 => one_uri(""),
            (_, None) => Space::AsWritten,
        }
    }
}

fn one_uri(uri: &str) -> Space {
    Space::Uris(Arc::new([uri.to_owned()]))
}

fn binding_fault(prefix: &str, uri: &str) -> Option<String> {
    if prefix == "xmlns" || uri == XMLNS_NAMESPACE {
        Some("`xmlns` and its namespace cannot be declared".into())
    } else if (prefix == "xml") != (uri == XML_NAMESPACE) {
        Some(format!("the prefix `xml` and the namespace {XML_NAMESPACE} belong to each other alone"))
    } else {
        uri.is_empty().then(|| "a prefix cannot stand for no namespace".into())
    }
}
