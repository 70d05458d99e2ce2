//! Node tests with their names interned, and their axis's principal kind settled.

use super::Catalog;
use super::catalog::Alternatives;
use crate::document::tree::{Kind, Name, Node, Tree};
use crate::language::ir::{Axis, NameTest, Space, Test};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    struct Kinds: u8 {
        const ROOT = 1;
        const ELEMENT = 1 << 1;
        const ATTRIBUTE = 1 << 2;
        const TEXT = 1 << 3;
        const COMMENT = 1 << 4;
        const INSTRUCTION = 1 << 5;
        const NAMESPACE = 1 << 6;
        const DECLARATION = 1 << 7;
        const LEAVES = Self::TEXT.bits() | Self::COMMENT.bits() | Self::INSTRUCTION.bits();
        const CHILDREN = Self::ELEMENT.bits() | Self::LEAVES.bits();
        const ATTRIBUTES = Self::ATTRIBUTE.bits() | Self::DECLARATION.bits();
    }
}

impl Kinds {
    /// The bits are in the order of [`Kind`], which spares the hottest test a jump.
    #[inline(always)]
    fn of(tree: &Tree, node: Node) -> Kinds {
        if tree.is_declaration(node) {
            Kinds::DECLARATION
        } else {
            Kinds::from_bits_retain(1 << tree.kind(node) as u8)
        }
    }

    fn on(axis: Axis) -> Kinds {
        match axis {
            Axis::Attribute => Kinds::ATTRIBUTE,
            Axis::Namespace => Kinds::NAMESPACE,
            Axis::Parent | Axis::Ancestor => Kinds::ROOT | Kinds::ELEMENT,
            Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf => Kinds::all(),
            _ => Kinds::CHILDREN,
        }
    }
}

/// A test passes only the kinds that its axis can reach, so it also tells whether a given node could be on that axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeTest {
    kinds: Kinds,
    rule: NameRule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum NameRule {
    Any,
    Written(Name),
    Prefix(Name),
    Local(Name),
    /// A local name, or any, in one of the catalog's lists of namespaces.
    InNamespace(Option<Name>, u32),
    Cdata,
    /// One of the catalog's lists of alternatives.
    OneOf(u32),
}

/// The position of `item` in `list`, to which it is added if need be.
pub(super) fn intern<T: PartialEq>(list: &mut Vec<T>, item: T) -> u32 {
    let index = list.iter().rposition(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    });
    index as u32
}

impl NodeTest {
    pub const ANY: NodeTest = NodeTest { kinds: Kinds::all(), rule: NameRule::Any };
    pub const ROOT: NodeTest = NodeTest { kinds: Kinds::ROOT, rule: NameRule::Any };
    /// What a left side is tried from.
    pub const CONTEXT: NodeTest = NodeTest { kinds: Kinds::ROOT.union(Kinds::ELEMENT), rule: NameRule::Any };
    pub const ANY_CHILD: NodeTest = NodeTest { kinds: Kinds::CHILDREN, rule: NameRule::Any };
    pub const ANY_ATTRIBUTE: NodeTest = NodeTest { kinds: Kinds::ATTRIBUTES, rule: NameRule::Any };
    pub const ELEMENT: NodeTest = NodeTest { kinds: Kinds::ELEMENT, rule: NameRule::Any };

    pub fn new(axis: Axis, test: &Test, catalog: &mut Catalog) -> NodeTest {
        let principal = match axis {
            Axis::Attribute | Axis::Namespace => Kinds::on(axis),
            _ => Kinds::ELEMENT,
        };
        let (kinds, rule) = match test {
            Test::Node => (Kinds::all(), NameRule::Any),
            Test::Any => (principal, NameRule::Any),
            Test::Element => (Kinds::ELEMENT, NameRule::Any),
            Test::Text => (Kinds::TEXT, NameRule::Any),
            Test::Cdata => (Kinds::TEXT, NameRule::Cdata),
            Test::Comment => (Kinds::COMMENT, NameRule::Any),
            Test::Instruction(None) => (Kinds::INSTRUCTION, NameRule::Any),
            Test::Instruction(Some(target)) => {
                (Kinds::INSTRUCTION, NameRule::Written(catalog.names.intern(target)))
            }
            Test::Name(name) if axis == Axis::Attribute && name.selects_declarations() => {
                return NodeTest { kinds: Kinds::DECLARATION, rule: name_rule(name, catalog) };
            }
            Test::Name(name) => (principal, name_rule(name, catalog)),
        };
        NodeTest { kinds: kinds & Kinds::on(axis), rule }
    }

    /// The test that passes what any of `tests` does.
    pub fn one_of(tests: Vec<NodeTest>, catalog: &mut Catalog) -> NodeTest {
        let kinds = tests.iter().fold(Kinds::empty(), |kinds, test| kinds | test.kinds);
        if tests.iter().all(|test| test.rule == NameRule::Any) {
            return NodeTest { kinds, rule: NameRule::Any };
        }
        let locals = tests.iter().map(|test| test.locals(catalog)).collect::<Option<Vec<_>>>();
        let alternatives =
            Alternatives { locals: locals.map(|each| each.into_iter().flatten().collect()), tests };
        NodeTest { kinds, rule: NameRule::OneOf(intern(&mut catalog.alternatives, alternatives)) }
    }

    /// The test that passes what both do, where one test can say that.
    pub fn and(self, other: NodeTest) -> Option<NodeTest> {
        let rule = match (self.rule, other.rule) {
            (NameRule::Any, rule) | (rule, NameRule::Any) => rule,
            _ => return None,
        };
        Some(NodeTest { kinds: self.kinds & other.kinds, rule })
    }

    #[inline(always)]
    pub fn passes(self, tree: &Tree, node: Node, catalog: &Catalog) -> bool {
        self.kinds.intersects(Kinds::of(tree, node))
            && self.wants(tree, tree.name(node), catalog)
            && self.confirms(tree, node, catalog)
    }

    /// Whether a node of this name may pass.
    #[inline(always)]
    pub fn wants(self, tree: &Tree, name: Name, catalog: &Catalog) -> bool {
        match self.rule {
            NameRule::Written(wanted) => name == wanted,
            NameRule::Any => true,
            NameRule::Local(local) | NameRule::InNamespace(Some(local), _) => tree.local_of(name) == local,
            _ => self.wants_by_parts(tree, name, catalog),
        }
    }

    #[inline]
    fn wants_by_parts(self, tree: &Tree, name: Name, catalog: &Catalog) -> bool {
        match self.rule {
            NameRule::Prefix(prefix) => tree.prefix_of(name) == prefix,
            NameRule::OneOf(list) => match &catalog.alternatives[list as usize] {
                Alternatives { locals: Some(locals), .. } => locals.contains(tree.local_of(name)),
                Alternatives { tests, .. } => any_wants(tests, tree, name, catalog),
            },
            _ => true,
        }
    }

    /// Whether a node of a fitting kind and a wanted name passes.
    #[inline(always)]
    pub fn confirms(self, tree: &Tree, node: Node, catalog: &Catalog) -> bool {
        match self.rule {
            NameRule::InNamespace(_, list) => is_listed(&catalog.namespaces[list as usize], tree.uri(node)),
            NameRule::Cdata => tree.is_cdata(node),
            NameRule::OneOf(list) => {
                any_passes(&catalog.alternatives[list as usize].tests, tree, node, catalog)
            }
            _ => true,
        }
    }

    /// Whether a wanted name is all that it asks of a node of a fitting kind.
    #[inline(always)]
    pub fn goes_by_name(self) -> bool {
        matches!(self.rule, NameRule::Any | NameRule::Written(_) | NameRule::Prefix(_) | NameRule::Local(_))
    }

    /// Whether the node would pass under some value, namespace or former name.
    pub fn might_pass(self, tree: &Tree, node: Node, name: Name, catalog: &Catalog) -> bool {
        let kinds =
            if tree.kind(node) == Kind::Attribute { Kinds::ATTRIBUTES } else { Kinds::of(tree, node) };
        self.kinds.intersects(kinds) && self.wants(tree, name, catalog)
    }

    /// A test that passes at least what this one would under any declarations.
    pub fn loosened(self) -> NodeTest {
        let rule = match self.rule {
            NameRule::InNamespace(Some(local), _) => NameRule::Local(local),
            NameRule::InNamespace(None, _) | NameRule::OneOf(_) => NameRule::Any,
            rule => rule,
        };
        NodeTest { rule, ..self }
    }

    /// Whether the only children that it passes are elements, which can be found without opening their parent.
    #[inline]
    pub fn skips_leaves(self) -> bool {
        !self.kinds.intersects(Kinds::LEAVES)
    }

    #[inline]
    pub fn is_for_elements(self) -> bool {
        self.kinds == Kinds::ELEMENT
    }

    pub fn is_for_attributes(self) -> bool {
        Kinds::ATTRIBUTES.contains(self.kinds)
    }

    pub fn may_pass(self, kind: Kind) -> bool {
        self.kinds.intersects(match kind {
            Kind::Root => Kinds::ROOT,
            Kind::Element => Kinds::ELEMENT,
            Kind::Attribute => Kinds::ATTRIBUTES,
            Kind::Text => Kinds::TEXT,
            Kind::Comment => Kinds::COMMENT,
            Kind::Instruction => Kinds::INSTRUCTION,
            Kind::Namespace => Kinds::NAMESPACE,
        })
    }

    /// Whether it passes every node on `axis`.
    pub fn passes_all_on(self, axis: Axis) -> bool {
        self.rule == NameRule::Any && self.kinds.contains(Kinds::on(axis))
    }

    /// The one name, as written, of all that it passes.
    #[inline]
    pub fn written_name(self) -> Option<Name> {
        match self.rule {
            NameRule::Written(name) => Some(name),
            _ => None,
        }
    }

    /// The local names of all that it passes; `None` if they may have any, or none.
    pub fn locals(self, catalog: &Catalog) -> Option<Vec<Name>> {
        let kinds = [
            Kind::Element,
            Kind::Attribute,
            Kind::Instruction,
            Kind::Namespace,
            Kind::Text,
            Kind::Comment,
            Kind::Root,
        ];
        Some(kinds.iter().map(|&kind| self.local_names(kind, catalog)).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The local names of the nodes of `kind` that it passes; `None` if they may have any.
    pub fn local_names(self, kind: Kind, catalog: &Catalog) -> Option<Vec<Name>> {
        match self.rule {
            _ if !self.may_pass(kind) => Some(Vec::new()),
            NameRule::Written(name) => Some(vec![catalog.names.local(name)]),
            NameRule::Local(local) | NameRule::InNamespace(Some(local), _) => Some(vec![local]),
            NameRule::OneOf(list) => {
                let each = catalog.alternatives[list as usize]
                    .tests
                    .iter()
                    .map(|test| test.local_names(kind, catalog));
                Some(each.collect::<Option<Vec<_>>>()?.concat())
            }
            _ => None,
        }
    }

    /// As `explain` shows it.
    pub fn describe(self, catalog: &Catalog) -> String {
        let text = |name| catalog.names.text(name);
        match (self.rule, self.kinds) {
            (NameRule::Written(name), Kinds::INSTRUCTION) => {
                format!("processing-instruction({:?})", text(name))
            }
            (NameRule::Written(name), _) => text(name).to_owned(),
            (NameRule::Prefix(prefix), _) => format!("{}:*", text(prefix)),
            (NameRule::Local(local), _) => format!("*:{}", text(local)),
            (NameRule::InNamespace(local, list), _) => {
                let uris: Vec<_> = catalog.namespaces[list as usize].iter().map(|&uri| text(uri)).collect();
                format!("{{{}}}{}", uris.join("|"), local.map_or("*", text))
            }
            (NameRule::OneOf(list), _) => {
                let each =
                    catalog.alternatives[list as usize].tests.iter().map(|test| test.describe(catalog));
                format!("({})", each.collect::<Vec<_>>().join(" | "))
            }
            (NameRule::Cdata, _) => "cdata()".to_owned(),
            (NameRule::Any, Kinds::ELEMENT | Kinds::ATTRIBUTE | Kinds::NAMESPACE) => "*".to_owned(),
            (NameRule::Any, Kinds::ROOT) => "root()".to_owned(),
            (NameRule::Any, Kinds::TEXT) => "text()".to_owned(),
            (NameRule::Any, Kinds::COMMENT) => "comment()".to_owned(),
            (NameRule::Any, Kinds::INSTRUCTION) => "processing-instruction()".to_owned(),
            (NameRule::Any, _) => "node()".to_owned(),
        }
    }
}

/// The URI is mostly the first of the list, and `contains` is slow to start.
#[inline(always)]
fn is_listed(uris: &[Name], uri: Name) -> bool {
    uris.first() == Some(&uri) || uris.contains(&uri)
}

fn any_wants(tests: &[NodeTest], tree: &Tree, name: Name, catalog: &Catalog) -> bool {
    tests.iter().any(|test| test.wants(tree, name, catalog))
}

fn any_passes(tests: &[NodeTest], tree: &Tree, node: Node, catalog: &Catalog) -> bool {
    tests.iter().any(|test| test.passes(tree, node, catalog))
}

fn name_rule(test: &NameTest, catalog: &mut Catalog) -> NameRule {
    let names = &mut catalog.names;
    match (&test.space, &test.prefix, &test.local) {
        (Space::Uris(uris), _, local) => {
            let (local, uris) =
                (local.as_ref().map(|l| names.intern(l)), uris.iter().map(|u| names.intern(u)).collect());
            catalog.reads_namespaces = true;
            NameRule::InNamespace(local, intern(&mut catalog.namespaces, uris))
        }
        (Space::Any, _, Some(local)) => NameRule::Local(names.intern(local)),
        (Space::AsWritten, Some(prefix), Some(local)) => {
            NameRule::Written(names.intern(&format!("{prefix}:{local}")))
        }
        (Space::AsWritten, None, Some(local)) => NameRule::Written(names.intern(local)),
        (Space::AsWritten, Some(prefix), None) => NameRule::Prefix(names.intern(prefix)),
        (_, _, None) => NameRule::Any,
    }
}
