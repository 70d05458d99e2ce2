//! The core forms of expressions and rules. Data only.

mod axis;
mod expr;
mod function;
mod operator;
mod pattern;
mod print;
mod program;
mod right_side;
mod test;

pub use axis::{Axis, ForwardAxis};
pub use expr::{
    Binary, Binding, Dialect, Expr, ExprKind, Forward, Full, Position, PositionFree, Step, Type, Var,
    Variables,
};
pub use function::{AlsoReads, Fails, Function, Reads};
pub use operator::Precedence;
pub use pattern::{Binds, Origin, Pattern, PatternStep, Relation, StepId};
pub use program::{Action, Global, GlobalValue, Namespaces, Phase, Program, Rule};
pub use right_side::*;
pub use test::{NameTest, Space, Test};
