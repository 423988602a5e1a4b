//! Where chains have no machine code.

use alloc::vec::Vec;

use super::{Chain, Link};
use crate::simd::isa::Isa;

#[derive(Clone, Debug)]
pub enum Native {}

impl Native {
    pub fn of_all(_: &[&[Link]], _: Isa, _: usize) -> Option<Vec<Self>> {
        None
    }

    pub(super) unsafe fn run<T>(&self, _: &mut Chain<'_, T>) -> Option<Option<()>> {
        match *self {}
    }
}
