//! Valério de Carvalho's arc-flow model: a bin is a path from position 0 to the capacity.
//!
//! The graph has the usual reductions. Pieces come longest first, a run of equal pieces is no longer than
//! their demand, only positions that pieces reach are nodes, and waste comes last, in a single arc.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::encoding::{Encoding, meet_demands};
use super::program::{IntegerProgram, Sense};
use crate::Result;
use crate::cutting::{Budget, Instance, Pattern};

struct FlowArc {
    from: u64,
    to: u64,
    /// The length that it cuts, or none if it is waste.
    piece: Option<usize>,
}

fn arcs(instance: &Instance, budget: &Budget) -> Result<Vec<FlowArc>> {
    let capacity = instance.capacity();
    let (mut nodes, mut arcs) = (BTreeSet::from([0]), Vec::new());
    for (piece, (length, demand)) in instance.pieces().enumerate() {
        // For each position, the fewest pieces of this length on a way there.
        let mut open: BTreeMap<u64, u64> = nodes.range(..=capacity - length).map(|&node| (node, 0)).collect();
        while let Some((from, copies)) = open.pop_first() {
            let to = from + length;
            arcs.push(FlowArc { from, to, piece: Some(piece) });
            nodes.insert(to);
            if copies + 1 < demand && to + length <= capacity {
                open.entry(to).or_insert(copies + 1);
            }
            IntegerProgram::check_progress(3 * arcs.len() + nodes.len(), budget)?;
        }
    }
    arcs.extend(nodes.range(1..capacity).map(|&from| FlowArc { from, to: capacity, piece: None }));
    arcs.sort_by_key(|arc| arc.from);
    Ok(arcs)
}

pub(super) fn formulate(instance: &Instance, budget: &Budget) -> Result<Encoding> {
    let (capacity, arcs) = (instance.capacity(), arcs(instance, budget)?);
    let title = "Arc flow: x_a_b bins have a piece from a to b, and w_a bins are waste from a on";
    let mut program = IntegerProgram::new(title.to_owned(), budget);
    let mut cutting = vec![Vec::new(); instance.lengths().len()];
    let mut balances = BTreeMap::<u64, Vec<_>>::new();
    for FlowArc { from, to, piece } in &arcs {
        let name = if piece.is_some() { format!("x_{from}_{to}") } else { format!("w_{from}") };
        let variable = program.integer(name, (*from == 0).into(), None);
        IntegerProgram::check_progress(variable, budget)?;
        balances.entry(*from).or_default().push((variable, -1));
        balances.entry(*to).or_default().push((variable, 1));
        piece.iter().for_each(|&piece| cutting[piece].push((variable, 1)));
    }
    for (node, terms) in balances.into_iter().filter(|&(node, _)| node != 0 && node != capacity) {
        program.require(format!("flow_{node}"), terms, Sense::Equal, 0)?;
    }
    meet_demands(&mut program, instance, cutting)?;
    Ok(Encoding { program, is_complete: true, decode: Box::new(move |flows| paths(&arcs, flows.to_vec())) })
}

/// Splits a flow into paths from position 0.
fn paths(arcs: &[FlowArc], mut flows: Vec<u64>) -> Vec<(Pattern, u64)> {
    let mut plan = Vec::new();
    loop {
        let leave = |node: u64| {
            let leaving =
                arcs.partition_point(|arc| arc.from < node)..arcs.partition_point(|arc| arc.from <= node);
            leaving.into_iter().find(|&arc| flows[arc] > 0)
        };
        let path = std::iter::successors(leave(0), |&arc| leave(arcs[arc].to)).collect_vec();
        let Some(times) = path.iter().map(|&arc| flows[arc]).min() else { return plan };
        path.iter().for_each(|&arc| flows[arc] -= times);
        plan.push((Pattern::of_pieces(path.iter().filter_map(|&arc| arcs[arc].piece)), times));
    }
}
