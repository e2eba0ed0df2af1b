//! Integer programs, by branch and bound.
//!
//! The search is depth first below a ceiling on the cost, which doubles its distance from the LP bound until
//! there is a solution. It ends if one exists and only finitely many points cost less.

use super::directions;
use super::number::Number;
use super::simplex::{Cone, Program};
use crate::{Error, Result};

/// The most subproblems of one program, times the square of its variables. That is some seconds of work.
const MAX_WORK: usize = 50_000_000;

/// A subproblem: its parent's optimum and number of rows, and the row `coefficients · x ≥ bound` that it adds.
struct BranchNode {
    cone: Cone,
    parent_rows: usize,
    row: Option<(Vec<i64>, i64)>,
}

struct BranchSearch<'a> {
    program: &'a mut Program,
    /// Whole vectors to branch on, in this order. The variables themselves are among them.
    directions: Vec<Vec<i64>>,
    nodes_left: usize,
    best: Option<Vec<Number>>,
}

fn floor(value: &Number) -> Result<i64> {
    value.floor().ok_or_else(|| Error::input("the least solution has numbers above 2^62, which is the limit"))
}

fn whole(tip: &[Number]) -> Result<Vec<u64>> {
    tip[1..].iter().map(|x| floor(x).map(i64::unsigned_abs)).collect()
}

impl Program {
    /// The optimum over whole numbers, with ties broken as in [`Program::solve`].
    pub fn solve_integer(&self) -> Result<Option<Vec<u64>>> {
        self.clone().branch_and_bound(self.first_cone())
    }

    /// All points in whole numbers that have the least cost, in rising order. They must be finitely many.
    pub fn integer_optima(&self) -> Result<Vec<Vec<u64>>> {
        let (mut optima, mut open) = (Vec::new(), vec![self.clone()]);
        while let Some(mut program) = open.pop() {
            let Some(point) = program.solve_integer()? else { continue };
            let cost = self.costs().iter().zip(&point).map(|(cost, &x)| cost * x as i64).sum();
            program.at_most(self.costs().iter().copied().enumerate(), cost);
            // Any other optimum first differs from this one by being larger.
            for (variable, &x) in point.iter().enumerate() {
                let mut larger = program.clone();
                larger.at_least([(variable, 1)], x as i64 + 1);
                open.push(larger);
                program.at_least([(variable, 1)], x as i64);
                program.at_most([(variable, 1)], x as i64);
            }
            optima.push(point);
        }
        Ok(optima)
    }

    /// Starts from `cone`, which holds all solutions. The rows are the same again afterwards.
    pub(super) fn branch_and_bound(&mut self, cone: Cone) -> Result<Option<Vec<u64>>> {
        let Some(root) = self.optimise(cone) else { return Ok(None) };
        if root.tip.iter().all(Number::is_whole) {
            return whole(&root.tip).map(Some);
        }
        let (size, rows, least) = (self.costs().len(), self.row_count(), floor(&root.tip[0])?);
        let mut directions = directions::thin(&root);
        directions.extend((0..size).map(|i| (0..size).map(|j| i64::from(i == j)).collect()));
        let mut search =
            BranchSearch { program: self, directions, nodes_left: MAX_WORK / size.pow(2), best: None };
        for doubling in 0..62 {
            let cut_off = search.below(root.clone(), &Number::whole(least + (1 << doubling)))?;
            search.program.keep_rows(rows);
            if search.best.is_some() || !cut_off {
                return search.best.as_deref().map(whole).transpose();
            }
        }
        Err(Error::input("there is no solution with a cost below 2^61, which is the limit"))
    }
}

impl BranchSearch<'_> {
    /// Finds the optimum if it costs at most `ceiling`, and says whether anything was cut off.
    fn below(&mut self, root: Cone, ceiling: &Number) -> Result<bool> {
        let mut cut_off = false;
        let mut open = vec![BranchNode { cone: root, parent_rows: self.program.row_count(), row: None }];
        while let Some(node) = open.pop() {
            self.nodes_left = self.nodes_left.checked_sub(1).ok_or_else(|| {
                Error::input("the search for the least whole numbers passed its limit of steps")
            })?;
            self.program.keep_rows(node.parent_rows);
            if let Some((coefficients, bound)) = node.row {
                self.program.at_least(coefficients.into_iter().enumerate(), bound);
            }
            let beaten =
                |tip: &[Number]| tip[0] > *ceiling || self.best.as_deref().is_some_and(|best| tip >= best);
            let Some(cone) = self.program.optimise_until(node.cone, beaten) else { continue };
            if beaten(&cone.tip) {
                cut_off = true;
                continue;
            }
            let mut values =
                self.directions.iter().map(|direction| (direction, Number::dot(direction, &cone.tip[1..])));
            let Some((direction, value)) = values.find(|(_, value)| !value.is_whole()) else {
                self.best = Some(cone.tip);
                continue;
            };
            let (below, parent_rows) = (floor(&value)?, self.program.row_count());
            let opposite = direction.iter().map(|x| -x).collect();
            open.push(BranchNode {
                cone: cone.clone(),
                parent_rows,
                row: Some((direction.clone(), below + 1)),
            });
            open.push(BranchNode { cone, parent_rows, row: Some((opposite, -below)) });
        }
        Ok(cut_off)
    }
}
