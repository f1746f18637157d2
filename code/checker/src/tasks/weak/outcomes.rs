//! Every way in which a program can end under Rust's orderings.

use engine::clock::Clock;
use engine::subject::automaton::Automaton;
use engine::weak::deepen::{Query, Searcher};
use engine::weak::search::EVERY_OUTCOME;
use engine::weak::witness::Outcome;

use super::{bounds, unsettled};
use crate::findings::{Execution, Schedule};
use crate::telling::names::Names;
use crate::telling::show::Shown;

pub struct Listed {
    pub found: Vec<(Outcome, Schedule, Execution)>,
    /// The bounds that the list rests on, or why the search did not finish.
    pub bounds: Result<Vec<String>, String>,
}

pub fn outcomes(automaton: &mut Automaton, names: &Names, clock: &Clock) -> Listed {
    let answer = Searcher::new(automaton, clock).search(&Query::new(EVERY_OUTCOME));
    let bounds = bounds(automaton, names, &answer).and_then(|bounds| {
        answer.settled.then_some(bounds).ok_or_else(|| unsettled(automaton, names, &answer))
    });
    let show = |(outcome, witness)| {
        let shown = Shown::new(automaton, names, &witness, &[]);
        (outcome, shown.schedule(), shown.into_execution())
    };
    Listed { found: answer.witnesses.found.into_iter().map(show).collect(), bounds }
}
