//! Which variables can come to depend on each variable of differentiation.
//!
//! It takes no account of the order of instructions, so it holds in every round of a loop.

use alloc::vec;
use alloc::vec::Vec;

use super::chain::{Chain, for_each_smooth_operand};
use crate::collections::{CollectVec, Map, sort};
use crate::ir::{Argument, Callee, Function, Op, Place};
use crate::report::Finding;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Scalar(Place),
    Vector(Place),
}

/// Visits the variables that an instruction sets.
pub(super) fn for_each_written(function: &Function, op: Op, mut visit: impl FnMut(Variable)) {
    match op {
        Op::Store(place, _) => visit(Variable::Scalar(place)),
        Op::SetElement(vector, ..) => visit(Variable::Vector(vector)),
        Op::Call(call) => function.calls[call as usize].for_each_reference(|argument| {
            if let Argument::VectorMut(vector) = argument {
                visit(Variable::Vector(vector));
            }
        }),
        _ => {}
    }
}

/// For each variable that the function sets, the positions in `by` of those that may reach it.
pub(super) fn reach(
    chain: &mut Chain<'_>,
    by: &[Place],
) -> Result<Map<Variable, Vec<u32>>, Finding> {
    let function = chain.function;
    let mut reached = Map::new();
    for (_, instruction) in function.live() {
        for_each_written(function, instruction.op, |it| drop(reached.insert(it, Vec::new())));
    }
    if reached.is_empty() {
        return Ok(reached);
    }
    let mut graph = Graph::of(chain)?;
    let starts: Vec<u32> =
        by.iter().map(|place| graph.node(Variable::Scalar(*place))).collect_vec();
    let mut last_seen = vec![u32::MAX; function.code.len() + graph.variables.len()];
    for (direction, start) in (0..).zip(starts) {
        let (mut waiting, mut work) = (vec![start], 0);
        while let Some(node) = waiting.pop() {
            work += 1;
            if core::mem::replace(&mut last_seen[node as usize], direction) == direction {
                continue;
            }
            let variable = node.checked_sub(graph.first_variable);
            let variable = variable.and_then(|it| reached.get_mut(&graph.variables[it as usize]));
            variable.into_iter().for_each(|directions| directions.push(direction));
            let edges = &graph.edges[graph.edges.partition_point(|(from, _)| *from < node)..];
            waiting.extend(edges.iter().take_while(|(from, _)| *from == node).map(|(_, to)| *to));
        }
        chain.allowance.spend(work / 4)?;
    }
    Ok(reached)
}

/// Its nodes are the values, and then the variables.
struct Graph {
    first_variable: u32,
    variables: Vec<Variable>,
    nodes: Map<Variable, u32>,
    /// From each node to those that depend on it, in order.
    edges: Vec<(u32, u32)>,
}

impl Graph {
    fn of(chain: &mut Chain<'_>) -> Result<Self, Finding> {
        let function = chain.function;
        let (variables, nodes, edges) = Default::default();
        let mut graph =
            Self { first_variable: function.code.len() as u32, variables, nodes, edges };
        for (value, instruction) in function.live() {
            let mut sources = Vec::new();
            match instruction.op {
                Op::Load(place) => sources.push(graph.node(Variable::Scalar(place))),
                Op::Element(vector, ..) => sources.push(graph.node(Variable::Vector(vector))),
                Op::Store(_, stored) | Op::SetElement(_, _, stored, _) => sources.push(stored.0),
                Op::Call(call) => {
                    let call = &function.calls[call as usize];
                    match call.callee {
                        Callee::Routine(routine) if routine.is_search() => continue,
                        Callee::String(_) | Callee::Resize => continue,
                        _ => {}
                    }
                    call.for_each_reference(|argument| match argument {
                        Argument::Scalar(scalar) => sources.push(scalar.0),
                        Argument::Vector(vector) | Argument::VectorMut(vector) => {
                            sources.push(graph.node(Variable::Vector(vector)));
                        }
                        _ => {}
                    });
                    let inputs = chain.inputs_of(call)?.into_iter().map(Place::Input);
                    sources.extend(inputs.map(|input| graph.node(Variable::Scalar(input))));
                }
                op => op.as_lane().into_iter().for_each(|step| {
                    for_each_smooth_operand(step, |_, operand| sources.push(operand));
                }),
            }
            graph.edges.extend(sources.into_iter().map(|source| (source, value.0)));
            for_each_written(function, instruction.op, |variable| {
                let target = graph.node(variable);
                graph.edges.push((value.0, target));
            });
        }
        sort(&mut graph.edges);
        Ok(graph)
    }

    fn node(&mut self, variable: Variable) -> u32 {
        *self.nodes.get_or_insert_with(variable, || {
            self.variables.push(variable);
            self.first_variable + self.variables.len() as u32 - 1
        })
    }
}
