//! Putting definitions after those that they use, and finding cycles.

use alloc::collections::VecDeque;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::definitions::{Definitions, Id};
use crate::collections::{CollectVec, Map, Set};
use crate::report::{Diagnostic, DiagnosticKind, Finding};

/// Definitions in groups, each after the groups that it uses. The definitions of a group all depend
/// on each other, so most groups have only one.
#[derive(Debug, Default)]
pub struct Order {
    ids: Vec<Id>,
    ends: Vec<usize>,
}

impl Order {
    /// The groups, in order.
    pub fn groups(&self) -> impl Iterator<Item = &[Id]> {
        let starts = core::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| &self.ids[*start..*end])
    }
}

/// A definition whose uses are being followed.
struct Visit {
    id: Id,
    /// How many of its mentions were followed.
    followed: usize,
    /// Its place among the waiting definitions.
    place: usize,
    /// The first such place that it reaches.
    lowest: usize,
}

impl Definitions {
    /// The roots and the definitions that they need, as far as those are not `is_known`.
    ///
    /// The groups are the strongly connected components, by Tarjan's algorithm. Its stack is on the
    /// heap, and it costs only what it visits.
    pub fn order(&self, roots: &[Id], is_known: &dyn Fn(Id) -> bool) -> Order {
        const PLACED: usize = usize::MAX;
        let (mut order, mut places) = (Order::default(), Map::new());
        let (mut waiting, mut path, mut roots) = (Vec::new(), Vec::<Visit>::new(), roots.iter());
        loop {
            let id = match path.last_mut() {
                None => match roots.next() {
                    Some(root) => *root,
                    None => return order,
                },
                Some(visit) => {
                    visit.followed += 1;
                    match self.node(visit.id).mentions.get(visit.followed - 1) {
                        Some(mention) if mention.uses == 0 => continue,
                        Some(mention) => mention.id,
                        None => {
                            let (place, lowest) = (visit.place, visit.lowest);
                            path.pop();
                            if lowest == place {
                                for id in waiting.drain(place..) {
                                    places.insert(id, PLACED);
                                    order.ids.push(id);
                                }
                                order.ends.push(order.ids.len());
                            } else if let Some(user) = path.last_mut() {
                                user.lowest = user.lowest.min(lowest);
                            }
                            continue;
                        }
                    }
                }
            };
            if !self.is_defined(id) || is_known(id) {
                continue;
            }
            match (places.get(&id), path.last_mut()) {
                (Some(place), Some(user)) => user.lowest = user.lowest.min(*place),
                (Some(_), None) => {}
                (None, _) => {
                    let place = waiting.len();
                    places.insert(id, place);
                    waiting.push(id);
                    path.push(Visit { id, followed: 0, place, lowest: place });
                }
            }
        }
    }

    /// The error of a group in which a value depends on itself. Functions alone may.
    pub fn cycle(&self, group: &[Id]) -> Option<Diagnostic> {
        /// Every definition that waits for the cycle repeats the message.
        const MOST_LISTED: usize = 1000;
        let values = group.iter().copied().filter(|id| !self.is_function(*id));
        let first = values.min_by_key(|id| self.node(*id).entries[0])?;
        if group.len() == 1 && !self.uses(first).any(|used| used == first) {
            return None;
        }
        let (cycle, name) = (self.shortest_cycle(first, group), self.name(first));
        let mut listed = String::new();
        cycle.iter().take(MOST_LISTED).for_each(|id| listed.extend([self.name(*id), " -> "]));
        if cycle.len() > MOST_LISTED {
            listed += &format!("({} more) -> ", cycle.len() - MOST_LISTED);
        }
        let message = format!("`{name}` depends on itself, in the cycle {listed}{name}");
        let finding = Finding::new(DiagnosticKind::Cycle, self.definition(first)?.1.name, message)
            .help("only functions may recurse; give one of these names a value of its own");
        self.diagnostics(self.node(first).entries[0], vec![finding]).pop()
    }

    /// From `first` to a definition that uses it, each using the next.
    fn shortest_cycle(&self, first: Id, group: &[Id]) -> Vec<Id> {
        let mut unreached: Set<Id> = group.iter().copied().collect();
        let (mut users, mut queue) = (Map::new(), VecDeque::from([first]));
        while let Some(user) = queue.pop_front().filter(|_| !users.contains_key(&first)) {
            for used in self.uses(user).filter(|used| unreached.remove(used)) {
                users.insert(used, user);
                queue.push_back(used);
            }
        }
        let user_of = |id: &Id| users.get(id).copied().filter(|_| *id != first);
        let mut cycle: Vec<Id> =
            core::iter::successors(users.get(&first).copied(), user_of).collect_vec();
        cycle.reverse();
        cycle
    }
}
