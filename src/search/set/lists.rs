//! Many short lists in one allocation.

#[derive(Debug)]
pub(super) struct Lists<T> {
    items: Vec<T>,
    /// List `n` is `items[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists {
            items: Vec::new(),
            bounds: vec![0],
        }
    }
}

impl<T> Lists<T> {
    /// The distinct keys in order, and the items of each.
    pub fn group<K: Copy + Ord>(mut pairs: Vec<(K, T)>) -> (Vec<K>, Lists<T>)
    where
        T: Copy,
    {
        pairs.sort_unstable_by_key(|&(key, _)| key);
        let groups = || pairs.chunk_by(|a, b| a.0 == b.0);
        let lists = groups().map(|group| group.iter().map(|&(_, item)| item));
        (groups().map(|group| group[0].0).collect(), lists.collect())
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[T] {
        &self.items[self.bounds[number] as usize..self.bounds[number + 1] as usize]
    }

    pub fn heap_size(&self) -> usize {
        self.items.capacity() * size_of::<T>() + self.bounds.capacity() * size_of::<u32>()
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Lists<T> {
        let mut all = Lists::default();
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}
