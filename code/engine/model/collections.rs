//! Hash tables, whose order `std` leaves to chance.
//!
//! These hash the same way in every run. When code can see the order, the checker tries each.

use std::collections::hash_map::DefaultHasher;
pub use std::collections::{
    BTreeMap, BTreeSet, BinaryHeap, Bound, LinkedList, TryReserveError, VecDeque, binary_heap,
    btree_map, btree_set, linked_list, vec_deque,
};
use std::hash::{BuildHasherDefault, Hash};
use std::ops::{Deref, DerefMut};
use std::vec::IntoIter;

use crate::abi::{Order, Type};
use crate::host::{here, refuse};
use crate::inspect::{Inspect, Walk};
use crate::word::{ALL, Change, Word, choose};

type Fixed = BuildHasherDefault<DefaultHasher>;

pub mod hash_map {
    pub use std::collections::hash_map::{DefaultHasher, Entry, OccupiedEntry, VacantEntry};

    pub use super::HashMap;
}

pub mod hash_set {
    pub use super::HashSet;
}

/// Which of the six orders of three items this run uses, plus one, or zero until it matters.
static ORDER: Word = Word::new(Type::Hidden, 0);

#[track_caller]
fn in_some_order<T>(items: impl Iterator<Item = T>) -> IntoIter<T> {
    let mut items: Vec<_> = items.collect();
    if items.len() > 3 {
        refuse(
            "every order of a hash table with over three entries",
            "Use a `BTreeMap` or `BTreeSet`",
        );
    }
    if items.len() > 1 {
        let (site, order) = (here(), ORDER.at(here()).glued());
        let mut chosen = order.look().learn(|word| word);
        if chosen == 0 {
            let wish = 1 + choose(6, site, "is given one of the orders of a hash table");
            let word = order.look();
            chosen = if word.value == 0 { wish } else { word.value };
            word.close(Change::new(ALL, chosen, Order::Relaxed, ""), chosen);
        }
        items.swap(0, chosen as usize % 2);
        if items.len() == 3 {
            items.rotate_left(chosen as usize % 3);
        }
    }
    items.into_iter()
}

macro_rules! table {
    (
        $name:ident<$($parameter:ident),*> of $item:ty, keyed by $key:ident;
        $($method:ident($($this:tt)*) -> $yields:ty;)*
    ) => {
        #[derive(Clone)]
        pub struct $name<$($parameter),*>(std::collections::$name<$($parameter,)* Fixed>);

        impl<$($parameter),*> $name<$($parameter),*> {
            pub fn new() -> Self {
                Self(Default::default())
            }

            pub fn with_capacity(_: usize) -> Self {
                Self::new()
            }

            $(
                #[track_caller]
                pub fn $method(self: $($this)* Self) -> IntoIter<$yields> {
                    in_some_order(self.0.$method())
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
                self.0.fmt(f)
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
                Self(items.into_iter().collect())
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
                in_some_order(self.0.into_iter())
            }
        }

        impl<$($parameter),*> Inspect for $name<$($parameter),*> {
            fn inspect(&self, walk: &mut Walk) {
                walk.bytes(self);
            }
        }
    };
}

table! {
    HashMap<K, V> of (K, V), keyed by K;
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
    HashSet<T> of T, keyed by T;
    iter(&) -> &T;
    drain(&mut) -> T;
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
        for (key, mut value) in self.drain() {
            if keep(&key, &mut value) {
                self.0.insert(key, value);
            }
        }
    }
}

macro_rules! set_operations {
    ($($method:ident),*) => {
        impl<T: Eq + Hash> HashSet<T> {$(
            #[track_caller]
            pub fn $method<'a>(&'a self, other: &'a Self) -> IntoIter<&'a T> {
                in_some_order(self.0.$method(&other.0))
            }
        )*}
    };
}

set_operations!(union, intersection, difference, symmetric_difference);
