//! The one way in which the gate forgets: a map of bounded size. Beside it is the one way in which
//! requests share the work of filling a cache.

mod shared_question;

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

pub(crate) use shared_question::{QuestionTimes, SharedQuestion};

/// A map that keeps at least its latest entries up to a given weight, and at most twice that.
///
/// It has two generations. When the newer is full, the older is dropped and the newer takes its
/// place. So nothing is ever searched for, and an entry takes no room for bookkeeping.
pub(crate) struct LimitedCache<K, V> {
    newer: HashMap<K, V>,
    older: HashMap<K, V>,
    newer_weight: usize,
    generation_weight: usize,
    weigh: fn(&V) -> usize,
}

impl<K: Hash + Eq, V> LimitedCache<K, V> {
    /// Keeps at least the latest `count` entries.
    pub fn by_count(count: usize) -> Self {
        Self::by_weight(count, |_| 1)
    }

    /// Keeps at least the latest entries that weigh `weight` together, and always the very latest.
    /// A value's weight must not change while it is in the cache: insert it again instead.
    pub fn by_weight(weight: usize, weigh: fn(&V) -> usize) -> Self {
        let (newer, older) = Default::default();
        Self { newer, older, newer_weight: 0, generation_weight: weight, weigh }
    }

    pub fn is_empty(&self) -> bool {
        self.newer.is_empty() && self.older.is_empty()
    }

    /// The value, which is kept no longer for having been read.
    pub fn peek<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.newer.get(key).or_else(|| self.older.get(key))
    }

    /// The value, which now counts among the latest.
    pub fn get<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        if !self.older.is_empty()
            && !self.newer.contains_key(key)
            && let Some((key, value)) = self.older.remove_entry(key)
        {
            self.insert(key, value);
        }
        self.newer.get_mut(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        let weight = (self.weigh)(&value);
        if self.newer_weight + weight > self.generation_weight {
            // A value that only replaces another may fit after all.
            self.remove(&key);
            if self.newer_weight + weight > self.generation_weight {
                std::mem::swap(&mut self.newer, &mut self.older);
                self.newer.clear();
                self.newer_weight = 0;
            }
        }
        let replaced = self.newer.insert(key, value);
        self.newer_weight += weight;
        self.lighten(replaced.as_ref());
    }

    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let (newer, older) = (self.newer.remove(key), self.older.remove(key));
        self.lighten(newer.as_ref());
        newer.or(older)
    }

    fn lighten(&mut self, gone: Option<&V>) {
        self.newer_weight = self.newer_weight.saturating_sub(gone.map_or(0, self.weigh));
    }

    /// How many entries fit in the tables as they are allocated.
    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.newer.capacity() + self.older.capacity()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const WEIGHT: usize = 20;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_keeps_the_latest_values_and_at_most_twice_their_weight(
            steps in prop::collection::vec((any::<bool>(), 0..30_u8), 0..300),
        ) {
            let mut cache = LimitedCache::<u8, (usize, usize)>::by_weight(WEIGHT, |it| it.0);
            let mut latest_first = Vec::<(u8, (usize, usize))>::new();
            for (time, (is_insert, key)) in steps.into_iter().enumerate() {
                let value = if is_insert {
                    let value = (usize::from(key % 5) + 1, time);
                    cache.insert(key, value);
                    value
                } else {
                    let Some(value) = cache.get(&key).copied() else { continue };
                    prop_assert!(latest_first.contains(&(key, value)), "a replaced value came back");
                    value
                };
                latest_first.retain(|(other, _)| *other != key);
                latest_first.insert(0, (key, value));
                let mut weight = 0;
                for (key, value) in &latest_first {
                    weight += value.0;
                    prop_assert!(weight > WEIGHT || cache.peek(key) == Some(value));
                }
                let held: usize = cache.newer.values().chain(cache.older.values()).map(|it| it.0).sum();
                prop_assert!(held <= 2 * WEIGHT);
            }
        }
    }

    #[test]
    fn replacing_a_value_evicts_nothing_and_removing_it_leaves_no_older_copy() {
        let mut cache = LimitedCache::by_count(2);
        for key in [1, 2, 3].into_iter().chain([1; 10]) {
            cache.insert(key, ());
        }
        assert!([1, 2, 3].iter().all(|key| cache.peek(key).is_some()));
        assert!(cache.remove(&1).is_some() && cache.peek(&1).is_none());
    }
}
