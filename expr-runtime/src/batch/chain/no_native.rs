//! Where chains have no machine code.

use alloc::vec::Vec;

use super::{Chain, Link};

#[derive(Clone, Debug)]
pub enum Native {}

impl Native {
    pub fn of_all(_: &[&[Link]], _: usize) -> Option<Vec<Self>> {
        None
    }

    pub(super) unsafe fn run<T>(&self, _: &mut Chain<'_, T>) -> Option<usize> {
        match *self {}
    }
}
