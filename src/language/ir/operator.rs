//! How operators are spelt and how tightly they bind: what the parser and the printer must agree on.

use super::Binary;

/// From the loosest to the tightest. Operators of one level group to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `if`, `let` and `for`, which take in all that follows them.
    Open,
    Or,
    And,
    Not,
    Equality,
    Relation,
    /// `||`
    Concat,
    Sum,
    Product,
    Negation,
    Union,
    Path,
    /// What a qualifier can follow without changing its meaning.
    Primary,
}

macro_rules! operators {
    ($($variant:ident $symbol:literal $level:ident,)*) => {
        impl Binary {
            pub const ALL: &[Binary] = &[$(Binary::$variant,)*];

            pub fn symbol(self) -> &'static str {
                match self {
                    $(Binary::$variant => $symbol,)*
                }
            }

            pub fn precedence(self) -> Precedence {
                match self {
                    $(Binary::$variant => Precedence::$level,)*
                }
            }
        }
    };
}

operators! {
    Equal "=" Equality,
    NotEqual "!=" Equality,
    SameNodes "==" Equality,
    OtherNodes "≠" Equality,
    Less "<" Relation,
    LessOrEqual "<=" Relation,
    Greater ">" Relation,
    GreaterOrEqual ">=" Relation,
    Subset "⊑" Relation,
    Superset "⊒" Relation,
    ProperSubset "⊏" Relation,
    ProperSuperset "⊐" Relation,
    Before "<<" Relation,
    After ">>" Relation,
    Meets "meets" Relation,
    Add "+" Sum,
    Subtract "-" Sum,
    Multiply "*" Product,
    Divide "div" Product,
    Modulo "mod" Product,
}
