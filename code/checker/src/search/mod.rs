//! Decides which of the engine's searches to make, and looks into what they find.
//!
//! None of this runs once for each state, so it is not worth every student's wait for the optimiser.
//!
//! | | |
//! | --- | --- |
//! | the main search of a lock | `strategy` |
//! | going beyond its bound | `wander`, `lockstep`, `far_rounds` |
//! | why a wait or a search does not end | `stall`, `growth` |
//! | whether the automata are true to the code | `rehearse` |
//! | which orderings mend a failure | `advice` |

pub mod advice;
pub mod far_rounds;
pub mod growth;
pub mod lockstep;
pub mod rehearse;
pub mod stall;
pub mod strategy;
pub mod wander;
