//! Hash tables, whose order `std` leaves to chance.
//!
//! These hash the same way in every run. When code can see the order, the checker tries each.
//! A table keeps its order until its size or its capacity changes, and shares it only with its clones.

use std::collections::hash_map::DefaultHasher;
pub use std::collections::{
    BTreeMap, BTreeSet, BinaryHeap, Bound, LinkedList, TryReserveError, VecDeque, binary_heap,
    btree_map, btree_set, linked_list, vec_deque,
};
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::vec::IntoIter;

use crate::abi::{Bytes, Order, Request, Type};
use crate::host::{ask, here, refuse};
use crate::inspect::{Inspect, Walk, shown};
use crate::print::Fate;
use crate::word::{ALL, Change, Word, choose};

type Fixed = BuildHasherDefault<TableHasher>;

/// The file never sees its hashes.
#[derive(Default)]
pub struct TableHasher(DefaultHasher);

impl Hasher for TableHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

pub mod hash_map {
    pub use std::collections::hash_map::{DefaultHasher, Entry, OccupiedEntry, VacantEntry};

    pub use super::HashMap;
}

pub mod hash_set {
    pub use super::HashSet;
}

/// The most orders that are tried: all those of five items.
const MOST_ORDERS: u64 = 120;

/// A table's size and capacity in the upper half, and in the lower the number of its order with those.
struct Arrangement(Word);

impl Arrangement {
    const fn new() -> Self {
        Self(Word::new(Type::Hidden, 0))
    }

    #[track_caller]
    fn at(&self, size: usize, capacity: usize) -> u64 {
        let (access, size) = (self.0.at(here()).glued(), size as u64);
        let shape = size << 8 | u64::from(capacity.leading_zeros());
        let known = if size < 2 { shape << 32 } else { access.look().learn(|word| word) };
        if known >> 32 == shape {
            return known;
        }
        let orders = (1..=size.min(6)).product::<u64>();
        if orders > MOST_ORDERS {
            let what = "every order of a hash table with over five entries. Use a `BTreeMap` or a `BTreeSet`";
            ask(&Request::Incomplete(Bytes::of(what), here()));
        }
        let wish =
            choose(orders.min(MOST_ORDERS), here(), "is given one of the orders of a hash table");
        let word = access.look();
        let chosen = if word.value >> 32 == shape { word.value } else { shape << 32 | wish };
        word.close(Change::new(ALL, chosen, Order::Relaxed, ""), chosen);
        chosen
    }

    #[track_caller]
    fn of<T>(&self, capacity: usize, items: impl Iterator<Item = T>) -> IntoIter<T> {
        let mut items: Vec<_> = items.collect();
        let mut number = self.at(items.len(), capacity) as u32 as usize;
        for left in (2..=items.len()).rev() {
            items.swap(left - 1, number % left);
            number /= left;
        }
        items.into_iter()
    }
}

macro_rules! table {
    (
        $name:ident<$($parameter:ident),*> of $item:ty, keyed by $key:ident, visited as $($visited:ty),* => $debug:ident;
        $($method:ident($($this:tt)*) -> $yields:ty;)*
    ) => {
        pub struct $name<$($parameter),*>(std::collections::$name<$($parameter,)* Fixed>, Arrangement);

        impl<$($parameter: Clone),*> Clone for $name<$($parameter),*> {
            #[track_caller]
            fn clone(&self) -> Self {
                Self(self.0.clone(), Arrangement(Word::new(Type::Hidden, self.1.at(self.len(), self.capacity()))))
            }
        }

        impl<$($parameter),*> $name<$($parameter),*> {
            pub fn new() -> Self {
                Self::with_capacity(0)
            }

            pub fn with_capacity(capacity: usize) -> Self {
                let table = std::collections::$name::with_capacity_and_hasher(capacity, Fixed::new());
                Self(table, Arrangement::new())
            }

            #[track_caller]
            pub fn hasher(&self) -> &BuildHasherDefault<DefaultHasher> {
                refuse("the random hasher of a hash table", "Use `DefaultHasher::new`")
            }

            #[track_caller]
            pub fn extract_if<F: FnMut($($visited),*) -> bool>(&mut self, _: F) -> IntoIter<$item> {
                refuse("`extract_if` on a hash table", "Use `retain`, or a `BTreeMap`")
            }

            $(
                #[track_caller]
                pub fn $method(self: $($this)* Self) -> IntoIter<$yields> {
                    self.1.of(self.0.capacity(), self.0.$method())
                }
            )*
        }

        impl<$($parameter),*> Default for $name<$($parameter),*> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($parameter),*> Deref for $name<$($parameter),*> {
            type Target = std::collections::$name<$($parameter,)* Fixed>;
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<$($parameter),*> DerefMut for $name<$($parameter),*> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }

        impl<$($parameter: std::fmt::Debug),*> std::fmt::Debug for $name<$($parameter),*> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match Fate::of(|| f.$debug()) {
                    (Fate::Kept, mut text) => text.entries(self.iter()).finish(),
                    (_, mut text) => text.entries(&self.0).finish(),
                }
            }
        }

        impl<$($parameter: PartialEq),*> PartialEq for $name<$($parameter),*> where $key: Eq + Hash {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<$($parameter: Eq),*> Eq for $name<$($parameter),*> where $key: Hash {}

        impl<$($parameter),*> FromIterator<$item> for $name<$($parameter),*> where $key: Eq + Hash {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self(items.into_iter().collect(), Arrangement::new())
            }
        }

        impl<$($parameter,)* const N: usize> From<[$item; N]> for $name<$($parameter),*>
        where
            $key: Eq + Hash,
        {
            fn from(items: [$item; N]) -> Self {
                items.into_iter().collect()
            }
        }

        impl<$($parameter),*> IntoIterator for $name<$($parameter),*> {
            type Item = $item;
            type IntoIter = IntoIter<$item>;
            #[track_caller]
            fn into_iter(self) -> Self::IntoIter {
                self.1.of(self.0.capacity(), self.0.into_iter())
            }
        }

        impl<$($parameter),*> Extend<$item> for $name<$($parameter),*> where $key: Eq + Hash {
            fn extend<I: IntoIterator<Item = $item>>(&mut self, items: I) {
                self.0.extend(items);
            }
        }
    };
}

table! {
    HashMap<K, V> of (K, V), keyed by K, visited as &K, &mut V => debug_map;
    iter(&) -> (&K, &V);
    iter_mut(&mut) -> (&K, &mut V);
    keys(&) -> &K;
    values(&) -> &V;
    values_mut(&mut) -> &mut V;
    drain(&mut) -> (K, V);
    into_keys() -> K;
    into_values() -> V;
}

table! {
    HashSet<T> of T, keyed by T, visited as &T => debug_set;
    iter(&) -> &T;
    drain(&mut) -> T;
}

crate::inspect::inspectable! {
    [K: Inspect, V: Inspect] HashMap<K, V>: |map, walk| walk.bytes(map)
        => |f| f.debug_map().entries(map.0.iter().map(|(key, value)| (shown(key), shown(value)))).finish();
    [T: Inspect] HashSet<T>: |set, walk| walk.bytes(set) => |f| f.debug_set().entries(set.0.iter().map(shown)).finish();
    [K: Inspect, V: Inspect] BTreeMap<K, V>: |map, walk| walk.bytes(map)
        => |f| f.debug_map().entries(map.iter().map(|(key, value)| (shown(key), shown(value)))).finish();
    [T: Inspect] BTreeSet<T>: |set, walk| walk.bytes(set) => |f| f.debug_set().entries(set.iter().map(shown)).finish();
}

impl<T: Eq + Hash> HashSet<T> {
    #[track_caller]
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let gone = Vec::from_iter(self.iter().filter(|item| !keep(item)).map(std::ptr::from_ref));
        self.0.retain(|item| !gone.contains(&std::ptr::from_ref(item)));
    }
}

macro_rules! borrowed {
    ($([$($parameter:ident),*] $ty:ty, $method:ident -> $item:ty;)*) => {$(
        impl<'a, $($parameter),*> IntoIterator for $ty {
            type Item = $item;
            type IntoIter = IntoIter<$item>;
            #[track_caller]
            fn into_iter(self) -> Self::IntoIter {
                self.$method()
            }
        }
    )*};
}

borrowed! {
    [K, V] &'a HashMap<K, V>, iter -> (&'a K, &'a V);
    [K, V] &'a mut HashMap<K, V>, iter_mut -> (&'a K, &'a mut V);
    [T] &'a HashSet<T>, iter -> &'a T;
}

impl<K: Eq + Hash, V> HashMap<K, V> {
    #[track_caller]
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        let unwanted = |(key, value)| (!keep(key, value)).then_some(std::ptr::from_ref(key));
        let gone = Vec::from_iter(self.iter_mut().filter_map(unwanted));
        self.0.retain(|key, _| !gone.contains(&std::ptr::from_ref(key)));
    }
}

macro_rules! set_operations {
    ($($method:ident),*) => {
        impl<T: Eq + Hash> HashSet<T> {$(
            #[track_caller]
            pub fn $method<'a>(&'a self, other: &'a Self) -> IntoIter<&'a T> {
                Arrangement::new().of(0, self.0.$method(&other.0))
            }
        )*}
    };
}

set_operations!(union, intersection, difference, symmetric_difference);
