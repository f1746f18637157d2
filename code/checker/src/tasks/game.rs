//! The state graph of a lock or a program, in the form that the scheduler on a page walks.

use std::collections::{BTreeMap, HashMap, HashSet};

use engine::abi::{Kind, Site, Type, field};
use engine::automaton::{Action, Automaton, CellId, Phase, Role};
use engine::clock::Clock;
use engine::code::Shape;
use engine::explore::graph::Graph;
use engine::explore::liveness::{self, Lasso, Victim};
use engine::explore::transitions::{Edge, StateId};
use engine::machine::memory::BufferedStore;
use engine::machine::plan::Plan;
use engine::machine::state::{Event, Halt, Move, MoveKind, State};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::Task;
use crate::findings::Failure;
use crate::source::guards;
use crate::verify::witness::names::Names;
use crate::verify::witness::waits::{Guards, Waits};
use crate::verify::witness::{narrate, primitives, stall};
use crate::verify::{CompiledFile, Subject};
use crate::{Error, MAX_THREADS, Memory, Source};

/// How many values of a counter a game covers.
const COUNTER_VALUES: usize = 12;

/// Asks for the states nearest the start, and those on a shortest way to each failure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Export {
    /// From 2 to [`MAX_THREADS`].
    pub threads: usize,
    /// The memory to run on. With store buffers, only exclusion is played for.
    pub memory: Memory,
    /// How many of the nearest states to include.
    pub max_states: usize,
}

/// A state graph. State 0 is the start. Texts, and all that repeats, are indices into tables.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Game {
    /// Strings, by index.
    pub texts: Vec<String>,
    /// The name of each shared variable.
    pub variables: Vec<String>,
    /// The text of each variable's value.
    pub memories: Vec<Vec<usize>>,
    /// For each thread, the texts of its buffered stores, oldest first.
    pub buffers: Vec<Vec<Vec<usize>>>,
    /// Where a thread can be: its condition as a text, a file's index, and a line or 0.
    pub positions: Vec<[usize; 3]>,
    /// A memory, the buffers, then each thread's position.
    pub states: Vec<Vec<usize>>,
    /// For each state, four numbers a move: the thread; 0 for a step, 1 for a drain or 2 for a
    /// spurious event; its text; and how far on the next state is, or `null` if it is left out.
    pub moves: Vec<Vec<Option<i64>>>,
    /// The states in which threads are stuck for good.
    pub stuck: Vec<(usize, crate::Failure)>,
    /// A shortest way to each failure, as the index of each move among those of its state.
    /// If that way has a spurious event, a shortest way with none follows it, if there is one.
    pub wins: Vec<(crate::Failure, Vec<usize>)>,
}

/// Asks for a game on each thing in a file that can be beaten, or else on the first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scenes(pub Export);

/// A game, with all else that a page says of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scene {
    /// What is played, such as ``the test `transfers` ``, if the file has several things to play.
    pub title: Option<String>,
    /// The state graph.
    pub game: Game,
    /// For each state, each blocked thread, and the text of what it waits for and who has that.
    pub waits: Vec<Vec<(usize, usize)>>,
}

/// Who waits when nothing is getting anywhere.
fn stalled(automaton: &Automaton) -> Vec<Victim> {
    if automaton.shape == Shape::Lock {
        Victim::of_progress(automaton.threads())
    } else {
        vec![Victim::Program]
    }
}

/// Each failure's shortest run.
fn wins(automaton: &Automaton, graph: &Graph) -> Vec<(Failure, Vec<Edge>)> {
    let ways = |failure, at, fails: &dyn Fn(&State) -> bool| {
        let shortest = graph.stem(at);
        let is_lucky = shortest.iter().any(|edge| edge.is_spurious());
        let arrives = |edge: Edge| fails(graph.state(edge.to));
        let plain = is_lucky.then(|| graph.path(0, &|edge| !edge.is_spurious(), &arrives));
        [shortest].into_iter().chain(plain.flatten()).map(move |path| (failure, path))
    };
    let mut wins = Vec::new();
    if let Some(at) = graph.collision {
        wins.extend(ways(Failure::TwoInside, at, &|state| state.has_collision(automaton)));
    }
    if graph.plan().memory == Memory::Sc.into() {
        if let Some((at, _)) = graph.fault.filter(|fault| panics(automaton, graph.state(fault.0))) {
            wins.extend(ways(Failure::Panic, at, &|state| panics(automaton, state)));
        }
        let moves = |lasso: &Lasso| [graph.stem(lasso.at), lasso.cycle.clone()].concat();
        let stall = stalled(automaton)
            .into_iter()
            .find_map(|victim| Some((victim, liveness::find(graph, victim)?)));
        wins.extend(stall.map(|(victim, lasso)| {
            (stall::classify(automaton, graph, victim, lasso.at, false), moves(&lasso))
        }));
        let threads: Vec<_> = (0..automaton.threads()).map(Victim::Acquiring).collect();
        let mut kept_out = liveness::find_each(graph, &threads).into_iter().map(|found| found.1);
        let starved = kept_out.find(|lasso| lasso.cycle.iter().any(|edge| edge.enters));
        wins.extend(starved.map(|lasso| (Failure::Starvation, moves(&lasso))));
    }
    wins
}

/// Whether some thread has come to a panic.
pub(super) fn panics(automaton: &Automaton, state: &State) -> bool {
    state.nodes().any(|node| matches!(automaton.node(node).action, Action::Panic(..)))
}

/// Whether a step is the dropping of a guard.
fn unlocks(automaton: &Automaton, event: &Event) -> bool {
    let (Some(op), Some((_, after))) = (automaton.node(event.node).op(), event.wrote) else {
        return false;
    };
    let held = |word| word & (field::HOLDER | field::READERS);
    matches!(op.ty, Type::Mutex | Type::RwLock) && held(after) < held(event.word)
}

/// What a page says of a thread.
fn condition(automaton: &Automaton, graph: &Graph, at: StateId, thread: usize) -> &'static str {
    let node = automaton.node(graph.state(at).node(thread));
    let blocked = graph.status(at).obliged & Move::step(thread).actor() == 0;
    match node.phase {
        Phase::Entry if blocked => "entry asleep",
        Phase::Exit if blocked => "exit asleep",
        Phase::Entry if node.action == Action::Enter => "entry door",
        Phase::Entry => "entry",
        Phase::Remainder => "remainder",
        Phase::Critical if node.method.mode.shared => "critical shared",
        Phase::Critical => "critical",
        Phase::Exit => "exit",
        Phase::Running if matches!(node.action, Action::Finished(_)) => "finished",
        Phase::Running if node.is_idle() && blocked => {
            let Action::Op(_, life) = node.action else { return "unstarted" };
            let word =
                graph.machine.memories.read(&automaton.cells, graph.state(at).memory(), life);
            if word == automaton.cells[life as usize].initial { "unstarted" } else { "finished" }
        }
        Phase::Running if blocked => "running asleep",
        Phase::Running => "running",
    }
}

/// The states that a game is chosen from.
pub(super) fn search(automaton: &mut Automaton, memory: Memory, clock: &Clock) -> Graph {
    let plan = match automaton.shape {
        Shape::Lock => Plan::first_values(memory.into(), COUNTER_VALUES),
        Shape::Program | Shape::Main => Plan { keeps_remains: true, ..Plan::exact(memory.into()) },
    };
    Graph::search(automaton, Plan { max_states: 300_000, ..plan }, clock)
}

impl Task for Export {
    type Answer = Game;
    const NAME: &str = "export";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 2..=MAX_THREADS)
    }

    /// Of several things in a file, the game is on the first that can be beaten.
    fn answer(&self, file: &CompiledFile, _: &dyn Fn(&Game)) -> Result<Game, Error> {
        Ok(self.scenes(file, 1, &|_| {})?.remove(0).game)
    }
}

impl Task for Scenes {
    type Answer = Vec<Scene>;
    const NAME: &str = "scenes";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        self.0.threads()
    }

    fn answer(
        &self,
        file: &CompiledFile,
        so_far: &dyn Fn(&Vec<Scene>),
    ) -> Result<Vec<Scene>, Error> {
        self.0.scenes(file, usize::MAX, so_far)
    }

    fn cut_short(
        &self,
        _: &Source,
        so_far: Option<Vec<Scene>>,
        why: String,
    ) -> Result<Vec<Scene>, Error> {
        so_far.ok_or_else(|| Error::new(why))
    }
}

impl Export {
    /// Those of the first `most` things that can be beaten, or else that of the first thing.
    fn scenes(
        &self,
        file: &CompiledFile,
        most: usize,
        so_far: &dyn Fn(&Vec<Scene>),
    ) -> Result<Vec<Scene>, Error> {
        let targets = &file.compiled.targets;
        let targets = Vec::from_iter(targets.iter().filter(|it| it.shape == targets[0].shape));
        let (mut beaten, mut first) = (Vec::new(), None);
        for target in &targets {
            let Some(subject) = file.playable(target, self.threads).transpose() else { continue };
            let title = (targets.len() > 1).then(|| target.description.clone());
            let scene = subject.and_then(|subject| self.scene(subject, &file.clock));
            match scene.map(|scene| Scene { title, ..scene }) {
                Ok(scene) if !scene.game.wins.is_empty() => {
                    beaten.push(scene);
                    so_far(&beaten);
                }
                other => _ = first.get_or_insert(other),
            }
            if beaten.len() == most {
                break;
            }
        }
        if beaten.is_empty() {
            let nothing =
                || Error::new(format!("{} has nothing to play", file.source.files[0].name));
            beaten.push(first.ok_or_else(nothing)??);
        }
        Ok(beaten)
    }

    fn scene(&self, mut subject: Subject, clock: &Clock) -> Result<Scene, Error> {
        let Subject { automaton, names, .. } = &mut subject;
        let mut graph = search(automaton, self.memory, clock);
        let threads = automaton.threads_used();
        let wins = wins(automaton, &graph);
        let mut kept: IndexSet<StateId> = graph.ids().take(self.max_states).collect();
        kept.extend(wins.iter().flat_map(|win| &win.1).map(|edge| edge.to));

        let mut game = Game::default();
        let mut texts = IndexSet::new();
        let mut text = |text: String| texts.insert_full(text).0;
        let mut offered = HashMap::<StateId, Vec<Move>>::new();
        // A state comes after one that leads to it, which passes on the guards that are held.
        let mut held = vec![None::<Guards>; kept.len()];
        let (mut waits, mut unlocking) = (Vec::new(), HashSet::new());
        for (index, &id) in kept.iter().enumerate() {
            let guards = held[index].take().unwrap_or_default();
            let blocked = Waits::new(automaton, names, &graph.machine, graph.state(id), &guards);
            let wait = |thread| Some((thread, text(blocked.of(thread)?.replace('`', ""))));
            waits.push((0..threads).filter_map(wait).collect());
            let mut row = Vec::new();
            for by in graph.machine.moves(automaton, graph.state(id)) {
                let mut next = graph.state(id).to_buf();
                let (action, distance) = match graph.apply(automaton, id, &mut next, by) {
                    Ok(event) => {
                        let to = graph.find(&next).and_then(|to| kept.get_index_of(&to));
                        if let Some(to) = to.filter(|&to| to > index && held[to].is_none()) {
                            held[to].insert(guards.clone()).note(automaton, &event);
                        }
                        unlocking.extend(unlocks(automaton, &event).then_some(event.node));
                        let distance = to.map(|to| to as i64 - index as i64);
                        (narrate::step(automaton, names, &event).action, distance)
                    }
                    Err(Halt::Blocked | Halt::BufferFull) => continue,
                    Err(Halt::Fault(site, message)) => {
                        (narrate::fault(names, 0, site, &message).action, None)
                    }
                    Err(_) => ("goes on".to_owned(), None),
                };
                let kind = match by.kind {
                    MoveKind::Step | MoveKind::Picking(_) => 0,
                    MoveKind::Drain => 1,
                    MoveKind::Spurious => 2,
                };
                row.extend([by.thread.into(), kind, text(action) as i64].map(Some));
                row.push(distance);
                offered.entry(id).or_default().push(by);
            }
            game.moves.push(row);
        }

        let cells = shown_cells(automaton, names);
        let remains = Vec::from_iter(cells.iter().map(|&cell| automaton.remains_of(cell)));
        game.variables = cells.iter().map(|&cell| names.cell(automaton, cell)).collect();
        let (mut memories, mut buffers, mut positions) =
            (IndexSet::new(), IndexSet::new(), IndexSet::new());
        let store = &graph.machine.memories;
        let mut values = HashMap::new();
        let mut value = |cell, bits| {
            let shown = || match automaton.cells[cell as usize].role {
                Role::Atomic(op, _) if op.is_on_a_word() => {
                    primitives::value(names, &op, bits).unwrap_or_default()
                }
                _ => names.value(automaton, cell, bits),
            };
            values.entry((cell, bits)).or_insert_with(shown).clone()
        };
        let (mut parsed, mut drops) = (HashMap::new(), HashMap::new());
        let mut dropped_at = |site: Site| {
            *drops.entry((site.file, site.line)).or_insert_with(|| {
                let parse =
                    || syn::parse_file(names.source.files().nth(site.file as usize)?.1).ok();
                let file = parsed.entry(site.file).or_insert_with(parse).as_ref()?;
                guards::dropped_at(file, site.line as usize)
            })
        };
        for (id, state) in kept.iter().map(|&id| (id, graph.state(id))) {
            let read = |cell| store.read(&automaton.cells, state.memory(), cell);
            // An object that has been dropped is shown as it last was.
            let shown = |(&cell, &last)| text(value(cell, read(cell) ^ read(last)));
            let memory = Vec::from_iter(cells.iter().zip(&remains).map(shown));
            let mut pending = |store: &BufferedStore| {
                let name = names.cell(automaton, store.cell);
                text(format!("{name} = {}", value(store.cell, store.value)))
            };
            let buffer =
                |thread| store.pending(state.buffers(), thread).map(&mut pending).collect();
            let buffer: Vec<Vec<_>> = (0..threads).map(buffer).collect();
            let mut row = vec![memories.insert_full(memory).0, buffers.insert_full(buffer).0];
            for (thread, node) in state.nodes().take(threads).enumerate() {
                let condition = condition(automaton, &graph, id, thread);
                let site = automaton.site(node).unwrap_or_default();
                let line = unlocking.contains(&node).then(|| dropped_at(site)).flatten();
                let (file, line) = (site.file as usize, line.unwrap_or(site.line as usize));
                row.push(positions.insert_full([text(condition.to_owned()), file, line]).0);
            }
            game.states.push(row);
        }
        game.memories = memories.into_iter().collect();
        game.buffers = buffers.into_iter().collect();
        game.positions = positions.into_iter().collect();
        game.texts = texts.into_iter().collect();

        if self.memory == Memory::Sc {
            let stuck = stuck(automaton, &graph, &kept).into_iter();
            game.stuck = stuck.map(|(state, failure)| (state, failure.into())).collect();
        }
        for (failure, path) in wins {
            let starts = std::iter::once(0).chain(path.iter().map(|edge| edge.to));
            let choice = |(at, edge): (_, &Edge)| offered[&at].iter().position(|&by| by == edge.by);
            let choices = starts.zip(&path).map(choice).collect::<Option<_>>();
            game.wins.extend(choices.map(|choices| (failure.into(), choices)));
        }
        subject.vouch_for(Scene { title: None, game, waits })
    }
}

/// The atomics and primitives, in the order of their names.
fn shown_cells(automaton: &Automaton, names: &Names) -> Vec<CellId> {
    let is_atomic = |&cell: &CellId| matches!(automaton.cells[cell as usize].role, Role::Atomic(op, _) if op.is_access() || op.kind == Kind::Wait || primitives::value(names, &op, 0).is_some());
    // A primitive may have words in reserve, to which nothing happens but that they are dropped.
    let used = automaton.nodes.iter().filter_map(|node| match node.action {
        Action::Op(op, cell) if op.kind != Kind::Retire && op.is_on_an_object() => Some(cell),
        _ => None,
    });
    let used: HashSet<_> = used.collect();
    let is_spare = |cell: &CellId| {
        matches!(automaton.cells[*cell as usize].role, Role::Atomic(op, _) if op.kind == Kind::Retire)
            && !used.contains(cell)
    };
    let all = 0..automaton.cells.len() as CellId;
    let mut cells: Vec<_> = all.filter(is_atomic).filter(|cell| !is_spare(cell)).collect();
    cells.sort_by_cached_key(|&cell| names.cell(automaton, cell));
    cells
}

/// A livelock is left out, because the player has to keep it going.
fn stuck(automaton: &Automaton, graph: &Graph, kept: &IndexSet<StateId>) -> Vec<(usize, Failure)> {
    let panicking = (0..kept.len()).filter(|&index| panics(automaton, graph.state(kept[index])));
    let mut stuck: BTreeMap<_, _> = panicking.map(|index| (index, Failure::Panic)).collect();
    for victim in stalled(automaton) {
        let liveness::Traps { nearest, components } = liveness::traps(graph, victim);
        let kind =
            |at| (components.label(at), stall::classify(automaton, graph, victim, at, false));
        let kinds: HashMap<_, _> =
            nearest.into_iter().filter(|at| kept.contains(at)).map(kind).collect();
        for (index, &id) in kept.iter().enumerate() {
            if let Some(&kind) = kinds.get(&components.label(id)) {
                stuck.entry(index).or_insert(kind);
            }
        }
    }
    stuck.into_iter().filter(|state| state.1 != Failure::Livelock).collect()
}
