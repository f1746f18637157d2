//! The ways of choosing a run's next move.

use fastrand::Rng;

use crate::machine::state::{Event, Move};

/// A thread that has changed nothing in this many steps is taken to be spinning, and gives way.
const IDLE_STEPS: usize = 8;

pub trait Scheduler {
    /// One of `moves`, which are not empty and have the lucky ones last.
    fn choose(&mut self, moves: &[Move], last: Option<&Event>) -> Move;
}

fn needs_no_luck(by: &&Move) -> bool {
    !by.is_spurious()
}

/// Any move, with a bias towards the thread that is running.
pub struct Random {
    pub random: Rng,
    /// Threads are switched about once in this many steps.
    pub burst: u32,
    /// A spurious event is on offer about once in this many steps.
    pub luck: u32,
}

impl Scheduler for Random {
    fn choose(&mut self, moves: &[Move], last: Option<&Event>) -> Move {
        let plain = moves.iter().take_while(needs_no_luck).count();
        let moves =
            if plain == 0 || self.random.u32(..self.luck) == 0 { moves } else { &moves[..plain] };
        let running =
            last.map(|event| event.by.thread).filter(|_| self.random.u32(..self.burst) != 0);
        let own =
            moves.chunk_by(|a, b| a.thread == b.thread).find(|own| Some(own[0].thread) == running);
        *self.random.choice(own.unwrap_or(moves)).expect("there is a move")
    }
}

/// Counts the steps in a row in which one thread changes nothing.
#[derive(Default)]
struct Idling(usize);

impl Idling {
    fn is_spinning(&mut self, last: Option<&Event>) -> bool {
        let changes = |event: &Event| {
            event.wrote.is_some_and(|wrote| Some(wrote.1) != event.reply.map(|reply| reply.value))
        };
        self.0 = if last.is_none_or(changes) { 0 } else { self.0 + 1 };
        self.0 > 0 && self.0.is_multiple_of(IDLE_STEPS)
    }
}

/// Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010). The thread with the
/// highest of some random priorities runs, and at a few random steps it drops to the lowest.
pub struct Pct {
    random: Rng,
    priorities: Vec<i64>,
    change_points: Vec<usize>,
    /// How long a run is expected to be. A thread that runs for longer is waiting for another.
    length: usize,
    steps: usize,
    idling: Idling,
}

impl Pct {
    pub fn new(mut random: Rng, depth: usize, length: usize) -> Self {
        let priorities = (0..crate::abi::MAX_THREADS).map(|_| random.i64(1..)).collect();
        let change_points = (1..depth).map(|_| random.usize(..=length)).collect();
        Self {
            random,
            priorities,
            change_points,
            length: length.max(1),
            steps: 0,
            idling: Idling::default(),
        }
    }
}

impl Scheduler for Pct {
    fn choose(&mut self, moves: &[Move], last: Option<&Event>) -> Move {
        self.steps += 1;
        let is_due =
            self.change_points.contains(&self.steps) || self.steps.is_multiple_of(self.length);
        if let Some(last) = last.filter(|_| self.idling.is_spinning(last) || is_due) {
            self.priorities[usize::from(last.by.thread)] = -(self.steps as i64);
        }
        let plain = &moves[..moves.iter().take_while(needs_no_luck).count().max(1)];
        let threads = plain.chunk_by(|a, b| a.thread == b.thread);
        let own = threads.max_by_key(|own| self.priorities[usize::from(own[0].thread)]);
        *own.and_then(|own| self.random.choice(own)).expect("there is a move")
    }
}

/// Makes those of the given moves that can be made. After them, each thread runs until it must wait.
pub struct Guided<'a> {
    given: std::slice::Iter<'a, Move>,
    idling: Idling,
}

impl<'a> Guided<'a> {
    pub fn new(given: &'a [Move]) -> Self {
        Self { given: given.iter(), idling: Idling::default() }
    }
}

impl Scheduler for Guided<'_> {
    fn choose(&mut self, moves: &[Move], last: Option<&Event>) -> Move {
        let first =
            last.map_or(0, |event| event.by.thread) + u8::from(self.idling.is_spinning(last));
        let next =
            || moves.iter().filter(needs_no_luck).min_by_key(|by| by.thread.wrapping_sub(first));
        *self.given.find(|by| moves.contains(by)).or_else(next).unwrap_or(&moves[0])
    }
}
