//! What stands in for `shared.rs` in a build without threads, where no table is ever lent.

use crate::ledger::Ledger;
use crate::page::Page;
use crate::table::Table;

pub(crate) enum Lent {}

impl Lent {
    pub(crate) fn ledger(&self) -> Ledger {
        match *self {}
    }

    pub(crate) fn with_page<R>(&self, _: u64, _: impl FnOnce(&Page) -> R) -> R {
        match *self {}
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match *self {}
    }

    pub(crate) fn to_table(&self) -> Table {
        match *self {}
    }
}
