//! Omega rewrites XML with rules that have XPath on both sides.

#![allow(dead_code, unused_imports)]

mod diagnostic;

mod limits;

mod xml;

mod tree;

mod write;

mod ir;

mod syntax;

mod value;

mod stdlib;

mod lower;
mod normalize;

mod plan;

mod check;
mod machine;

mod matching;

mod compile;

mod explain;

mod engine;

mod overlaps;

mod building;

mod analysis;

#[cfg(feature = "internals")]
mod reference;

/// The compiler's stages, for this crate's own tests.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! expose {
        ($($module:ident)*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }

    expose!(diagnostic);

    expose!(limits);

    expose!(xml);

    expose!(tree);

    expose!(write);

    expose!(ir);

    expose!(syntax);

    expose!(lower);

    expose!(check);

    expose!(value);

    expose!(normalize);

    expose!(plan);

    expose!(machine);

    expose!(matching);

    expose!(compile);

    expose!(explain);

    expose!(engine);

    expose!(building);

    expose!(reference);

    expose!(analysis);
}
