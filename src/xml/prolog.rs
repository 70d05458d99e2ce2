//! The XML declaration. A DOCTYPE is refused so far.
use super::{
    check::{Checker, References},
    dtd::Dtd,
    encoding::Encoding,
};
use crate::{diagnostic::Result, limits::Limits};
#[derive(Debug, Default)]
pub struct Prolog {
    pub(super) encoding: Encoding,
    pub(super) dtd: Dtd,
}
impl Prolog {
    pub(super) fn read(text: &str, _: Encoding, references: References, limits: &Limits) -> Result<Checker> {
        let mut checker = Checker::new(Default::default(), references, limits, false);
        checker.checked.extend(text.find("?>").filter(|_| text.starts_with("<?xml ")).map(|end| 0..end + 2));
        Ok(checker)
    }
}
