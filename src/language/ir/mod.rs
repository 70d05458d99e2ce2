//! The core forms of expressions and rules. Data only.

mod axis;
mod expr;
mod facts;
mod function;
mod kinds;
mod markup;
mod operator;
mod pattern;
mod print;
mod print_markup;
mod program;
mod right_side;
mod test;

pub use axis::{Axis, ForwardAxis};
pub use expr::{
    Binary, Binding, Dialect, Each, EachKind, Expr, ExprKind, Forward, Full, Position, PositionFree, Step,
    Type, Var, Variables,
};
pub use function::{AlsoReads, Fails, Function, Reads};
pub use kinds::Kinds;
pub use markup::{Attribute, Content, Element, Form, Hole, Markup};
pub use operator::Precedence;
pub use pattern::{Binds, Origin, Pattern, PatternStep, Relation, StepId};
pub use program::{
    Action, Conversion, Global, GlobalValue, Mode, Namespaces, Phase, Program, Prolog, Region, Rule, Strategy,
};
pub use right_side::*;
pub use test::{NameTest, Space, Test};
