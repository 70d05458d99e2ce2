//! Entities that hold markup. So far there are none.
use super::{Piece, check::Checker};
use crate::diagnostic::Result;
pub struct Inlined {
    pub file: String,
}
impl Inlined {
    pub fn file_offset(&self, offset: usize) -> usize {
        offset
    }
    pub fn restore(
        &self,
        _: &str,
        range: std::ops::Range<usize>,
        mut emit: impl FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        emit(Piece::Source(range))
    }
}
pub fn whole(text: String, _: &mut Checker) -> Result<(String, Option<Inlined>)> {
    Ok((text, None))
}
