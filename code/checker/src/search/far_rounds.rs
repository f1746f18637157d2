//! Tries a loop that moves a counter on at rounds that no run could reach.
//!
//! A wait may end only when its counter comes to a million. But if every value in the loop changes
//! by the same amount in each round, then what a thread reads and writes in any round is known. So
//! each thread's real code is given the values of the rounds in which a counter passes a number
//! that the code might be looking for, and has to do there what it did before.

use std::collections::BTreeSet;

use engine::abi::Reply;
use engine::explore::replay::Looped;
use engine::subject::automaton::{Action, Automaton, NodeId};
use engine::subject::history::History;

/// The values may take this many rounds of the loop to settle into a pattern, and to repeat it.
const MOST_ROUNDS_A_PATTERN: usize = 4;

/// A thread is taken through this many rounds on either side of a landmark.
const MARGIN: u64 = 2;

/// At a round each nanosecond this takes 146 years, which is as good as for ever.
const LAST_ROUND: u64 = 1 << 62;

/// How many of a file's numbers are multiplied with the rest.
const MOST_FACTORS: usize = 16;

/// A value that changes by the same amount in every round.
#[derive(Clone, Copy)]
struct Series {
    latest: u64,
    stride: u64,
    mask: u64,
}

impl Series {
    fn through([first, second, latest]: [u64; 3], mask: u64) -> Option<Self> {
        let stride = latest.wrapping_sub(second) & mask;
        (second.wrapping_sub(first) & mask == stride).then_some(Self { latest, stride, mask })
    }

    fn after(self, rounds: u64) -> u64 {
        self.latest.wrapping_add(self.stride.wrapping_mul(rounds)) & self.mask
    }

    /// The rounds in which it passes a landmark, as a whole word or as a field of one.
    fn rounds_at(self, landmarks: &[u64]) -> Vec<u64> {
        let falls = self.stride > self.mask / 2;
        let ahead = |amount: u64| if falls { amount.wrapping_neg() } else { amount } & self.mask;
        let pace = ahead(self.stride);
        let shifts = (0..=pace.trailing_zeros()).filter(|_| pace != 0);
        let values = shifts.flat_map(|shift| landmarks.iter().map(move |mark| mark << shift));
        let mut rounds = Vec::new();
        for distance in values.map(|value| ahead(value.wrapping_sub(self.latest))) {
            rounds.push(distance / pace);
            // What it steps over on this lap, it lands on in a later one.
            let (twos, near) =
                (pace.trailing_zeros(), (0..=2 * MARGIN).filter(|_| !pace.is_power_of_two()));
            let near = near.map(|by| distance.wrapping_add(by).wrapping_sub(MARGIN) >> twos);
            rounds.extend(
                near.map(|steps| steps.wrapping_mul(inverse(pace >> twos)) & self.mask >> twos),
            );
        }
        rounds
    }
}

/// The number whose wrapping product with `odd` is 1. Each of Newton's steps doubles the right bits.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))))
}

/// One step of the loop, in every round.
struct Beat {
    /// Where the thread was in the latest round.
    node: NodeId,
    spurious: bool,
    reply: Series,
    effect: [Series; 3],
}

/// The operands of the step at `node`, and what it writes.
fn effect(automaton: &Automaton, node: NodeId, reply: u64) -> [u64; 3] {
    let op = automaton.node(node).op().filter(|op| op.has_values());
    op.map_or([0; 3], |op| [op.operand, op.expected, op.written(reply).unwrap_or(reply)])
}

fn is_same_step(automaton: &Automaton, nodes: [NodeId; 2]) -> bool {
    let [one, other] = nodes.map(|node| automaton.node(node));
    (one.thread, one.phase) == (other.thread, other.phase)
        && match (one.action, other.action) {
            (Action::Op(a, cell), Action::Op(b, same)) => {
                (a.site, a.kind, cell) == (b.site, b.kind, same)
            }
            (a, b) => a == b,
        }
}

impl Beat {
    fn through(automaton: &Automaton, steps: [(NodeId, Reply); 3]) -> Option<Self> {
        let (node, Reply { spurious, .. }) = steps[2];
        steps.iter().all(|step| is_same_step(automaton, [step.0, node])).then_some(())?;
        let op = automaton.node(node).op().filter(|op| op.has_values());
        let mask =
            op.filter(|op| op.bytes > 0).map_or(u64::MAX, |op| u64::MAX >> (64 - 8 * op.bytes));
        let reply = Series::through(steps.map(|step| step.1.value), mask)
            .filter(|reply| op.is_some() || reply.stride == 0)?;
        let effects = steps.map(|(node, reply)| effect(automaton, node, reply.value));
        let part = |index: usize| Series::through(effects.map(|effect| effect[index]), mask);
        Some(Self { node, spurious, reply, effect: [part(0)?, part(1)?, part(2)?] })
    }
}

/// Where code is likely to change its mind: at the powers of two and of ten, and at its own
/// `numbers`, their products and their first multiples. Each may be negated.
fn landmarks(numbers: &BTreeSet<u64>) -> Vec<u64> {
    let factors: Vec<_> = numbers.iter().rev().take(MOST_FACTORS).copied().chain(1..=8).collect();
    let products = numbers.iter().flat_map(|a| factors.iter().filter_map(|b| a.checked_mul(*b)));
    let powers = (0..64).map(|n| 1 << n).chain((0..20).map(|n| 10_u64.pow(n)));
    let all = numbers.iter().copied().chain(products).chain(powers).chain([0]);
    Vec::from_iter(std::collections::BTreeSet::from_iter(
        all.flat_map(|number| [number, number.wrapping_neg()]),
    ))
}

struct Pattern<'a> {
    automaton: &'a mut Automaton,
    beats: Vec<Beat>,
    /// Up to the end of the latest round.
    history: History,
    /// Where each thread that takes part is then.
    nodes: Vec<NodeId>,
}

/// Whether every thread keeps to a loop at every landmark.
pub fn keep_to_the_loop(
    automaton: &mut Automaton,
    Looped { steps, start, length }: Looped<'_>,
    numbers: &BTreeSet<u64>,
) -> bool {
    let pattern = (1..=MOST_ROUNDS_A_PATTERN).map(|rounds| rounds * length).find_map(|length| {
        let round = |nth: usize| steps.get(start + nth * length..)?.get(..length);
        let rounds = [round(1)?, round(2)?, round(3)?];
        let beat = |index| Beat::through(automaton, rounds.map(|round| round[index]));
        (0..length).map(beat).collect::<Option<Vec<_>>>()
    });
    let Some(beats) = pattern else { return false };
    let (before, after) = steps.split_at(start + 4 * beats.len());
    let mut nodes = automaton.starts.clone();
    for &(node, _) in after.iter().take(beats.len()).rev() {
        nodes[automaton.node(node).thread] = node;
    }
    let landmarks = landmarks(numbers);
    automaton.supposing(|automaton| {
        let threads = automaton.threads();
        let history = before.iter().copied().collect();
        let mut pattern = Pattern { automaton, beats, history, nodes };
        (0..threads).all(|thread| pattern.is_kept_by(thread, &landmarks))
    })
}

impl Pattern<'_> {
    /// A thread can skip rounds only from a step at which it holds no old value that it still needs.
    fn is_kept_by(&mut self, thread: usize, landmarks: &[u64]) -> bool {
        let is_its = |&index: &usize| self.automaton.node(self.beats[index].node).thread == thread;
        let own: Vec<_> = (0..self.beats.len()).filter(is_its).collect();
        let rounds = own.iter().flat_map(|&index| self.beats[index].reply.rounds_at(landmarks));
        let rounds = Vec::from_iter(std::collections::BTreeSet::from_iter(
            rounds.filter(|&round| round <= LAST_ROUND),
        ));
        let skips = || rounds.iter().filter_map(|round| round.checked_sub(MARGIN + 2));
        own.is_empty()
            || own.into_iter().any(|from| skips().all(|skip| self.skips(thread, from, skip)))
    }

    /// Whether `thread` keeps to the loop if, at beat `from`, it is put on by `skipped` rounds.
    fn skips(&mut self, thread: usize, from: usize, skipped: u64) -> bool {
        let Self { automaton, beats, .. } = self;
        let (mut history, mut nodes) = (self.history.clone(), self.nodes.clone());
        let rounds = (1..=2 * MARGIN + 3).flat_map(|round| beats.iter().map(move |b| (round, b)));
        for (index, (round, beat)) in rounds.enumerate() {
            let mover = automaton.node(beat.node).thread;
            let node = nodes[mover];
            let round = round + if mover == thread && index >= from { skipped } else { 0 };
            let reply = Reply { value: beat.reply.after(round), spurious: beat.spurious };
            if !is_same_step(automaton, [node, beat.node]) {
                // A count that overflows is no way out of a wait.
                return matches!(automaton.node(node).action, Action::Panic(_, message)
                    if automaton.messages[message].ends_with("with overflow"));
            }
            // For one round, the thread may still write what it read before the skip.
            let mut parts = effect(automaton, node, reply.value).into_iter().zip(beat.effect);
            if index >= from + beats.len()
                && parts.any(|(value, series)| value & series.mask != series.after(round))
            {
                return false;
            }
            nodes[mover] = automaton.next(&mut history, node, reply);
        }
        true
    }
}
