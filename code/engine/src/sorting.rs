//! One sort for all the short lists.
//!
//! The optimiser takes a fifth of a second over each use of `sort_by_key`, and over each `collect`
//! into a `BTreeSet`, and every student waits for that.

/// Sorts by a list of numbers, and keeps the order of items whose numbers are equal.
pub fn sort_by_ranks<T, const N: usize>(items: &mut [T], ranks: impl Fn(&T) -> [u64; N]) {
    let ranks: Vec<_> = items.iter().map(ranks).collect();
    for (one, other) in swaps(ranks.as_flattened(), N) {
        items.swap(one, other);
    }
}

/// The swaps that sort rows of `width` numbers.
fn swaps(rows: &[u64], width: usize) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..rows.len() / width).collect();
    order.sort_unstable_by_key(|&row| (&rows[row * width..][..width], row));
    let mut swaps = Vec::new();
    for first in 0..order.len() {
        let mut place = first;
        while order[place] != first {
            let from = std::mem::replace(&mut order[place], place);
            swaps.push((place, from));
            place = from;
        }
        order[place] = place;
    }
    swaps
}

/// The different numbers among these, from the smallest up.
pub fn ascending(mut numbers: Vec<u64>) -> Vec<u64> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

#[test]
fn it_sorts_as_the_standard_library_does() {
    let mut random = fastrand::Rng::with_seed(0);
    for length in 0..200 {
        let mut ours: Vec<_> =
            (0..length).map(|id| ([random.u64(..3), random.u64(..4)], id)).collect();
        let mut theirs = ours.clone();
        sort_by_ranks(&mut ours, |item| item.0);
        theirs.sort_by_key(|item| item.0);
        assert_eq!(ours, theirs);
    }
}
