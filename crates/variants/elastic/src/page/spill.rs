//! The entries of a page that its buckets cannot take: those of a full bucket, and those too short to choose
//! a bucket. A copy costs only a count here. Most pages have none.
//!
//! They are kept in a binary trie, with a few entries in each node. An entry lies in some node on the path
//! that its bits spell, so even digests that are aimed at one page cost at most 64 steps. Unlike a
//! `BTreeMap`, the trie can report that there is no memory, and splits in two without being rebuilt.

use alloc::boxed::Box;
use alloc::vec::Vec;

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::Error;
use bloomkit_core::internal::memory::try_push;

use crate::memory::try_box;

/// A node with so many entries passes new ones on to its children.
const NODE_ENTRIES: usize = 8;

/// A trie, or a subtree of one.
#[derive(Clone, Default)]
pub(crate) struct Spill(Option<Box<[Node; 1]>>);

#[derive(Clone)]
struct Node {
    /// What all the entries in and below this node start with.
    prefix: Prefix,
    /// In no order.
    entries: Vec<Entry>,
    /// For each value of the next bit.
    children: [Spill; 2],
}

impl Node {
    /// The child that a digest, or an entry that is longer than the node's prefix, belongs to.
    fn side(&self, word: u64) -> usize {
        usize::from(word >= self.prefix.0)
    }

    fn child_for(&mut self, entry: Prefix) -> (&mut Spill, Prefix) {
        let side = self.side(entry.0);
        (&mut self.children[side], self.prefix.halves()[side])
    }
}

impl Spill {
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn root(&self) -> Option<&Node> {
        self.0.as_deref().map(|[node]| node)
    }

    fn root_mut(&mut self) -> Option<&mut Node> {
        self.0.as_deref_mut().map(|[node]| node)
    }

    /// The entries that `digest` starts with.
    pub(crate) fn matches(&self, digest: u64) -> impl Iterator<Item = Entry> {
        let path = core::iter::successors(self.root(), move |node| {
            node.children[node.side(digest)].root()
        });
        path.flat_map(|node| &node.entries).filter(move |it| it.prefix.matches(digest)).copied()
    }

    /// The lowest entry that is not below `from`.
    pub(crate) fn first_from(&self, from: u64) -> Option<Entry> {
        let node = self.root().filter(|node| node.prefix.last_digest() >= from)?;
        let below = node.children.iter().find_map(|child| child.first_from(from));
        let here = node.entries.iter().copied().filter(|entry| entry.prefix.0 >= from);
        here.chain(below).min_by_key(|entry| entry.prefix)
    }

    /// The count of copies of `prefix`, if the trie has any.
    pub(crate) fn copies_mut(&mut self, prefix: Prefix) -> Option<&mut u64> {
        let node = self.root_mut()?;
        let side = node.side(prefix.0);
        match node.entries.iter_mut().find(|entry| entry.prefix == prefix) {
            Some(entry) => Some(&mut entry.copies),
            None => node.children[side].copies_mut(prefix),
        }
    }

    /// Adds copies to a trie whose entries all start with `root`.
    pub(crate) fn add(&mut self, root: Prefix, entry: Entry) -> Result<(), Error> {
        match self.copies_mut(entry.prefix) {
            Some(copies) => *copies += entry.copies,
            None => self.place(root, entry)?,
        }
        Ok(())
    }

    /// Adds an entry that the trie does not have.
    fn place(&mut self, root: Prefix, entry: Entry) -> Result<(), Error> {
        let Some(node) = self.root_mut() else {
            let mut entries = Vec::new();
            try_push(&mut entries, entry)?;
            self.0 = Some(try_box(Node { prefix: root, entries, children: Default::default() })?);
            return Ok(());
        };
        if node.entries.len() < NODE_ENTRIES || entry.prefix == node.prefix {
            return try_push(&mut node.entries, entry);
        }
        let (child, half) = node.child_for(entry.prefix);
        child.place(half, entry)
    }

    /// Takes away one copy of `prefix`, and any node that this leaves empty.
    pub(crate) fn remove(&mut self, prefix: Prefix) {
        let Some(node) = self.root_mut() else { return };
        match node.entries.iter().position(|entry| entry.prefix == prefix) {
            Some(at) if node.entries[at].copies > 1 => node.entries[at].copies -= 1,
            Some(at) => _ = node.entries.swap_remove(at),
            None => node.children[node.side(prefix.0)].remove(prefix),
        }
        if node.entries.is_empty() && node.children.iter().all(Self::is_empty) {
            self.0 = None;
        }
    }

    /// Takes the entries of each half of the root's prefix, which must itself be no entry. After an error
    /// the trie still has them all.
    pub(crate) fn split(&mut self) -> Result<[Self; 2], Error> {
        let Some(node) = self.root_mut() else { return Ok(Default::default()) };
        while let Some(&entry) = node.entries.last() {
            let (child, half) = node.child_for(entry.prefix);
            child.place(half, entry)?;
            node.entries.pop();
        }
        let halves = core::mem::take(&mut node.children);
        self.0 = None;
        Ok(halves)
    }

    /// Takes the entries of the two halves of `root`. After an error they still have them.
    pub(crate) fn join(root: Prefix, halves: [&mut Self; 2]) -> Result<Self, Error> {
        if halves.iter().all(|half| half.is_empty()) {
            return Ok(Self::default());
        }
        let node = Node { prefix: root, entries: Vec::new(), children: Default::default() };
        let mut joined = try_box(node)?;
        joined[0].children = halves.map(core::mem::take);
        Ok(Self(Some(joined)))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.root().map_or(0, |node| {
            let below: usize = node.children.iter().map(Self::heap_bytes).sum();
            size_of::<Node>() + node.entries.capacity() * size_of::<Entry>() + below
        })
    }
}
