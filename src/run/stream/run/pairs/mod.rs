//! Steps whose positions depend on the context node. Of each context node and member, the one that comes first
//! is held until the other does, and let go once no position can reach that far.

mod scan;

use std::rc::Rc;

use crate::diagnostic::Span;
use crate::run::stream::formula::{Direction, Formulas, Id, Kinds, Monoid, Ranking, Role};
use crate::run::stream::pending::{Gates, Lazy, Promise};
use crate::run::stream::refusal;
use scan::{End, Member, Scan, Stages};

/// How many nodes may be held beyond those that the positions ask for, as each meets every later one.
const MOST_HELD: usize = 10_000;
/// The same where `last()` makes each pair wait.
const MOST_HELD_WAITING: usize = 1_000;

pub struct Pairs<'a> {
    ranking: &'a Ranking,
    role: Role,
    stages: Stages<'a>,
    gates: &'a Gates<'a>,
    /// The open nodes that are held: scans on an axis into the future, and members on one into the past.
    open: Vec<Entry>,
    /// Those that have ended. Members are in document order.
    ended: Vec<Entry>,
    /// The node being visited, if it is a member: its depth, itself, and whether the step leads to it.
    current: Option<(u32, Rc<Member>, Lazy)>,
    entered: u64,
    /// How many have ended since those that are of no more use were let go.
    arrivals: usize,
    span: Span,
}

struct Entry {
    depth: u32,
    serial: u64,
    held: Held,
}

enum Held {
    Scan(Scan),
    Member(Rc<Member>),
}

impl<'a> Pairs<'a> {
    pub fn new(formulas: &'a Formulas, gates: &'a Gates<'a>, ranking: &'a Ranking, role: Role) -> Self {
        let (stages, span) = (Stages::new(formulas, gates, ranking), formulas.facts(ranking.stages[0]).span);
        Pairs {
            ranking,
            role,
            stages,
            gates,
            open: Vec::new(),
            ended: Vec::new(),
            current: None,
            entered: 0,
            arrivals: 0,
            span,
        }
    }

    pub fn leaves(&self) -> Rc<[Id]> {
        self.stages.leaves.clone()
    }

    pub fn wants_member(&self) -> bool {
        !self.ranking.direction.is_ahead()
            || self.ranking.or_self
            || !self.open.is_empty()
            || !self.ended.is_empty()
    }

    /// Comes first at a node.
    pub fn add_member(&mut self, passes: Lazy, leaves: Vec<Lazy>, target: Lazy, kind: Kinds, depth: u32) {
        let (promise, reached) = match self.role {
            Role::ReachedFrom(_) => self.gates.promise(Monoid::Any),
            Role::Reaches(..) => (Promise::default(), Lazy::NOTHING),
        };
        let member = Rc::new(Member { passes, leaves, end: End { given: target, promise } });
        if !self.ranking.direction.is_ahead() {
            self.hold(Held::Member(member.clone()), depth);
        } else if !(self.ranking.or_self && Kinds::ATTACHED.contains(kind)) {
            self.meet_scans(&member, depth);
        }
        self.current = Some((depth, member, reached));
    }

    /// Comes second at a node, if the role is to be reached from `source`.
    pub fn add_source(&mut self, source: Lazy, depth: u32) {
        if !source.is_nothing() {
            self.add_context(End { given: source, promise: Promise::default() }, depth);
        }
        if let Some(member) = self.own_member(depth).filter(|_| self.ranking.direction.is_ahead()) {
            self.gates.seal(&member.end.promise);
        }
    }

    /// The value of the term at the node being visited.
    pub fn read(&mut self, depth: u32) -> Lazy {
        if let Role::Reaches(monoid, _) = self.role {
            let (promise, reaches) = self.gates.promise(monoid);
            self.add_context(End { given: Lazy::truth(true), promise }, depth);
            return reaches;
        }
        self.current.take_if(|(own, ..)| *own == depth).map_or(Lazy::NOTHING, |(.., reached)| reached)
    }

    fn own_member(&self, depth: u32) -> Option<&Member> {
        self.current.as_ref().filter(|(own, ..)| *own == depth).map(|(_, member, _)| &**member)
    }

    fn add_context(&mut self, end: End, depth: u32) {
        let mut scan = self.stages.start(end);
        if self.ranking.direction.is_ahead() {
            if let Some(member) = self.own_member(depth).filter(|_| self.ranking.or_self) {
                self.stages.meet(&mut scan, member);
            }
            return self.hold(Held::Scan(scan), depth);
        }
        let start = self.first_on_axis(depth);
        let entries = if self.is_vertical() { &self.open[..] } else { &self.ended[start..] };
        let skips_self = self.is_vertical() && !self.ranking.or_self;
        for entry in entries.iter().rev().filter(|entry| !(skips_self && entry.depth == depth)) {
            match &entry.held {
                Held::Member(member) if !self.stages.has_stopped(&scan) => {
                    self.stages.meet(&mut scan, member)
                }
                _ => break,
            }
        }
        self.stages.finish(&scan);
    }

    fn meet_scans(&mut self, member: &Member, depth: u32) {
        let (start, is_vertical) = (self.first_on_axis(depth), self.is_vertical());
        let (stages, role, levels) = (&self.stages, self.role, self.ranking.levels);
        let (entries, start) = if is_vertical { (&mut self.open, 0) } else { (&mut self.ended, start) };
        let is_done = |entry: &mut Entry| {
            let Held::Scan(scan) = &mut entry.held else { return false };
            if levels.is_none_or(|levels| entry.depth + levels == depth) && !is_spent(scan, role, stages) {
                stages.meet(scan, member);
            }
            is_spent(scan, role, stages)
        };
        entries.extract_if(start.., is_done).for_each(|entry| release(&entry, stages, self.gates));
    }

    fn is_vertical(&self) -> bool {
        matches!(self.ranking.direction, Direction::Descendant | Direction::Ancestor)
    }

    /// Where those start, among the ended ones, that are on the axis of a node at this depth.
    fn first_on_axis(&self, depth: u32) -> usize {
        if self.ranking.direction.is_sideways() {
            self.ended.partition_point(|entry| entry.depth < depth)
        } else {
            0
        }
    }

    fn hold(&mut self, held: Held, depth: u32) {
        self.entered += 1;
        self.open.push(Entry { depth, serial: self.entered, held });
    }

    /// The depth 0 closes after the root.
    pub fn close(&mut self, depth: u32) {
        self.current = None;
        let gone = if depth == 0 || self.ranking.direction.is_sideways() {
            self.first_on_axis(depth + 1)
        } else {
            self.ended.len()
        };
        self.ended.drain(gone..).for_each(|entry| release(&entry, &self.stages, self.gates));
        match self.open.pop_if(|entry| entry.depth == depth) {
            Some(entry) if self.is_vertical() => release(&entry, &self.stages, self.gates),
            Some(entry) => self.admit(entry),
            None => {}
        }
    }

    fn admit(&mut self, mut entry: Entry) {
        let start = self.first_on_axis(entry.depth);
        if let (Held::Scan(new), Some(Entry { held: Held::Scan(old), .. })) =
            (&mut entry.held, self.ended[start..].last_mut())
            && old.is_fresh
        {
            // With no member between them, two context nodes have the same positions.
            old.end.given = self.gates.join(Monoid::Any, [old.end.given.clone(), new.end.given.clone()]);
            return self.gates.hand_over(&mut old.end.promise, std::mem::take(&mut new.end.promise));
        }
        let is_member = matches!(entry.held, Held::Member(_));
        let at = if is_member {
            self.ended.partition_point(|other| other.serial < entry.serial)
        } else {
            self.ended.len()
        };
        self.ended.insert(at, entry);
        self.arrivals += 1;
        // At once while there are few, so that their answers are not delayed.
        if is_member && self.arrivals * 64 >= self.ended.len() - start {
            self.arrivals = 0;
            self.evict(start);
        }
        let most = if self.stages.looks_far() { MOST_HELD_WAITING } else { MOST_HELD };
        if self.ended.len() - start > most + self.stages.reach().unwrap_or(0).saturating_mul(2) {
            let reason = format!("more than {most} nodes would have to be kept to count these positions");
            self.gates.calculator.fail(refusal(self.span, &reason));
        }
    }

    /// Lets go of the members that failed their test, and of those behind enough nearer ones.
    fn evict(&mut self, start: usize) {
        let passes = |entry: &Entry, verdict: fn(&Lazy) -> bool| matches!(&entry.held, Held::Member(m) if verdict(&m.passes));
        let mut certain =
            (start..self.ended.len()).rev().filter(|&at| passes(&self.ended[at], Lazy::is_true));
        let farthest = self.stages.reach().and_then(|reach| certain.nth(reach - 1)).unwrap_or(start);
        let mut gone: Vec<_> = self.ended.drain(start..farthest).collect();
        gone.extend(self.ended.extract_if(start.., |entry| passes(entry, Lazy::is_nothing)));
        gone.iter().for_each(|entry| release(entry, &self.stages, self.gates));
    }
}

fn is_spent(scan: &Scan, role: Role, stages: &Stages) -> bool {
    let is_unwanted = matches!(role, Role::Reaches(..)) && !scan.end.promise.is_wanted();
    is_unwanted || scan.end.given.is_nothing() || stages.has_stopped(scan)
}

fn release(entry: &Entry, stages: &Stages, gates: &Gates) {
    match &entry.held {
        Held::Scan(scan) => stages.finish(scan),
        Held::Member(member) => gates.seal(&member.end.promise),
    }
}
