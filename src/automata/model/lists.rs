//! Many short lists packed into one vector, since a million small allocations would cost more
//! than the lists themselves.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Lists numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    /// List `i` is `items[offsets[i]..offsets[i + 1]]`.
    offsets: Vec<usize>,
}

impl<T: Copy> Lists<T> {
    pub fn new() -> Lists<T> {
        Lists {
            items: Vec::new(),
            offsets: vec![0],
        }
    }

    /// Deals items into `count` lists by their keys, keeping their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Lists<T> {
        let mut offsets = vec![0; count + 2];
        pairs.clone().for_each(|(key, _)| offsets[key + 2] += 1);
        for i in 2..offsets.len() {
            offsets[i] += offsets[i - 1];
        }
        let filler = pairs.clone().next();
        let mut items = filler.map_or(Vec::new(), |(_, item)| vec![item; offsets[count + 1]]);
        pairs.for_each(|(key, item)| {
            items[offsets[key + 1]] = item;
            offsets[key + 1] += 1;
        });
        offsets.pop();
        Lists { items, offsets }
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.offsets.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, i: usize) -> &[T] {
        &self.items[self.offsets[i]..self.offsets[i + 1]]
    }
}

/// Distinct lists, numbered in the order of their arrival.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    pub lists: Lists<T>,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// What a list costs beyond its items, in bytes.
    pub const OVERHEAD: usize = 16;

    pub fn new() -> Interner<T> {
        Interner {
            lists: Lists::new(),
            numbers: HashTable::new(),
            hasher: RandomState::default(),
        }
    }

    pub fn find(&self, list: &[T]) -> Option<usize> {
        let same = |&i: &u32| self.lists[i as usize] == *list;
        self.numbers
            .find(self.hasher.hash_one(list), same)
            .map(|&i| i as usize)
    }

    /// The list's number, and whether the list is new.
    pub fn intern(&mut self, list: &[T]) -> (usize, bool) {
        if let Some(number) = self.find(list) {
            return (number, false);
        }
        let number = self.lists.len();
        self.lists.push(list);
        let hash = |&i: &u32| self.hasher.hash_one(&self.lists[i as usize]);
        self.numbers
            .insert_unique(self.hasher.hash_one(list), number as u32, hash);
        (number, true)
    }
}
