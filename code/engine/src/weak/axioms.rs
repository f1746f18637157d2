//! Rust's orderings, as relations and axioms.
//!
//! This is RC11, from Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential
//! Consistency in C/C++11" (PLDI 2017), under that paper's names. It differs in three ways:
//!
//! - Release sequences are C++20's: a thread's later Relaxed stores do not continue one.
//! - A read-modify-write is one event, and first values are not events.
//! - A sleep or a wakeup is a SeqCst fence that also accesses a list of sleepers, which puts the
//!   fences in the order of those accesses.
//!
//! The search keeps the same facts up to date as it adds events (`graph`, `psc`). This page is
//! what it is tested against, and what each execution must pass before it is reported.

use super::event::{Mode, WeakEvent};
use super::relation::Relation;
use crate::abi::Order;

/// Whether Rust allows the execution. Only the events' labels, places and sources are looked at.
pub fn is_consistent(events: &[WeakEvent]) -> bool {
    let pairs = |related: &dyn Fn(&WeakEvent, &WeakEvent) -> bool| {
        Relation::of(events.len(), |a, b| related(&events[a], &events[b]))
    };
    // `[S]`, the identity on a set of events.
    let only = |member: &dyn Fn(&WeakEvent) -> bool| {
        Relation::of(events.len(), |a, b| a == b && member(&events[a]))
    };
    let id = only(&|_| true);
    let atomic = only(&|e| matches!(e.label.mode, Mode::Atomic(_)));
    let fence = only(&WeakEvent::is_fence);
    let release = only(&|e| e.label.mode.order().is_some_and(Order::releases));
    let acquire = only(&|e| e.label.mode.order().is_some_and(Order::acquires));
    let sc = only(&|e| e.label.mode.is_seq_cst());
    let sc_fence = &sc & &fence;

    // Plain accesses are left out of these: they are ordered by `hb`, or else they race.
    let shared = |a: &WeakEvent, b: &WeakEvent| {
        a.shares_location(b) && a.label.mode != Mode::Plain && b.label.mode != Mode::Plain
    };
    let sb = pairs(&|a, b| a.thread == b.thread && a.index < b.index);
    let rf = Relation::of(events.len(), |a, b| {
        events[b].source == Some(a as u32) && shared(&events[a], &events[b])
    });
    let mo = pairs(&|a, b| shared(a, b) && a.writes() && b.writes() && a.rank < b.rank);
    let rank_read = |read: &WeakEvent| read.source.map_or(0, |source| events[source as usize].rank);
    let rb =
        pairs(&|a, b| shared(a, b) && a.label.reads && b.writes() && rank_read(a) < b.rank) - id;
    let eco = (&rf | &mo | &rb).closure();

    let rs = &atomic * (&rf * only(&WeakEvent::writes)).closure().optional();
    let sw = release
        * (&fence * &sb).optional()
        * rs
        * &rf
        * &atomic
        * (&sb * &fence).optional()
        * acquire;
    let hb = (&sb | sw).closure();

    let loc = pairs(&|a, b| a.shares_location(b) && !a.is_fence());
    let sb_elsewhere = &sb - &loc;
    let scb = &sb | (&sb_elsewhere * &hb * &sb_elsewhere) | (&hb & loc) | &mo | &rb;
    let psc_base = (&sc | (&sc_fence * hb.optional())) * scb * (&sc | (hb.optional() * &sc_fence));
    let psc_f = &sc_fence * (&hb | (hb.optional() * &eco * hb.optional())) * &sc_fence;

    let coherence = (&hb * eco.optional()).is_irreflexive();
    let atomicity = eco.is_irreflexive() && (rb * mo).is_irreflexive();
    let seq_cst = (psc_base | psc_f).is_acyclic();
    let no_thin_air = (sb | rf).is_acyclic();
    coherence && atomicity && seq_cst && no_thin_air
}
