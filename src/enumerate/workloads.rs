//! Single kernels on random bases for 11 voters, each beside its plain twin. They serve the benchmarks,
//! and the test that every back end agrees with the twin.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tableau::{Constraint, LIMIT, TOP, Tableau};
use crate::Backend;
use crate::vector::matrix::{Row, SUMMED};
use crate::vector::{CacheLine, Simd, dispatch, kernel};

#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    Slack,
    RatioTest,
    Pivot,
    SubsetSums,
}

impl Kernel {
    pub const ALL: [Self; 4] = [Self::Slack, Self::RatioTest, Self::Pivot, Self::SubsetSums];
}

struct Case {
    tableau: Tableau,
    constraint: Constraint,
    slack: Row,
    /// The slack, made negative at the vertex, and a cost that no edge lowers: what a ratio test takes.
    broken: Row,
    cost: Row,
    edge: usize,
    /// What subset sums are compared with: one of them, so that equality occurs.
    bound: i16,
}

/// What a kernel gave for one case. It fills only its own field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    tableau: Tableau,
    above: [u32; 2],
    number: usize,
}

pub struct Workload {
    cases: Vec<Case>,
    coalitions: CacheLine,
}

impl Workload {
    /// Wanders from basis to basis, feasible or not, and so meets far larger entries than the walk does.
    pub fn new(cases: usize, seed: u64) -> Self {
        let (mut random, all) = (ChaCha8Rng::seed_from_u64(seed), (2 << TOP) - 1);
        let coalitions = CacheLine(std::array::from_fn(|_| random.random_range(0..1 << SUMMED)));
        let (mut workload, mut tableau) =
            (Self { cases: Vec::new(), coalitions }, Tableau::of_weights(SUMMED));
        while workload.cases.len() < cases {
            let constraint = Constraint::short(random.random_range(0..=all), all);
            let (slack, edge) = (tableau.plain_slack(&constraint), random.random_range(1..=TOP + 1));
            if slack.0[edge] > 0 {
                let (next, cost) = (tableau.plain_pivot(&slack, edge), Row(tableau.0[LIMIT].0.map(i16::abs)));
                let broken = Row(std::array::from_fn(|lane| if lane == 0 { -1 } else { slack.0[lane] }));
                workload.cases.push(Case {
                    tableau,
                    constraint,
                    slack,
                    broken,
                    cost,
                    edge,
                    bound: excess(&tableau, coalitions.0[random.random_range(0..32)]),
                });
                tableau = next;
            }
        }
        workload
    }

    /// The determinant of each case.
    pub fn determinants(&self) -> impl Iterator<Item = i16> {
        self.cases.iter().map(|case| case.tableau.det())
    }

    /// Runs a kernel on a back end, or with none its plain twin, into one outcome for each case.
    pub fn run(&self, kernel: Kernel, backend: Option<Backend>, outcomes: &mut Vec<Outcome>) {
        outcomes.resize(self.cases.len(), Outcome::default());
        match backend {
            Some(backend) => dispatch!(backend, simd => kernel!(simd, self.fast(simd, kernel, outcomes))),
            None => {
                self.cases.iter().zip(outcomes).for_each(|(case, outcome)| self.plain(kernel, case, outcome))
            }
        }
    }

    fn plain(&self, kernel: Kernel, case: &Case, outcome: &mut Outcome) {
        let Case { tableau, constraint, slack, cost, edge, bound, .. } = case;
        match kernel {
            Kernel::Slack => outcome.tableau.0[0] = tableau.plain_slack(constraint),
            Kernel::RatioTest => {
                let cross = |a: usize, b: usize| i32::from(cost.0[a]) * i32::from(slack.0[b]);
                let least =
                    (1..16).filter(|&edge| slack.0[edge] > 0).min_by(|&a, &b| cross(a, b).cmp(&cross(b, a)));
                outcome.number = least.unwrap_or_default();
            }
            Kernel::Pivot => outcome.tableau = tableau.plain_pivot(slack, *edge),
            Kernel::SubsetSums => {
                outcome.above = [*bound, bound - 1].map(|bound| {
                    (0..32)
                        .map(|lane| {
                            u32::from(excess(tableau, self.coalitions.0[lane]) > bound & BOUNDED.0[lane])
                                << lane
                        })
                        .sum()
                });
                outcome.number =
                    (0..=TOP).map(|row| usize::from(!tableau.meets(&Constraint::rising(row))) << row).sum();
            }
        }
    }

    #[inline(always)]
    fn fast<S: Simd>(&self, simd: S, kernel: Kernel, outcomes: &mut [Outcome]) {
        let subsets = simd.subsets(&self.coalitions);
        for (Case { tableau, constraint, slack, broken, cost, edge, bound }, outcome) in
            self.cases.iter().zip(outcomes)
        {
            match kernel {
                Kernel::Slack => outcome.tableau.0[0] = tableau.slack(simd, constraint),
                Kernel::RatioTest => outcome.number = simd.least_ratio(cost, broken),
                Kernel::Pivot => outcome.tableau = tableau.pivot(simd, slack, *edge),
                Kernel::SubsetSums => {
                    let (sums, falling) = simd.subset_sums(&tableau.0);
                    outcome.above = [
                        simd.sums_above(&sums, &subsets, *bound, &BOUNDED),
                        simd.sums_above(&sums, &subsets, bound - 1, &BOUNDED),
                    ];
                    outcome.number = falling as usize;
                }
            }
        }
    }
}

/// The last subset is compared with 0, and the others with the bound.
const BOUNDED: CacheLine = {
    let mut words = [-1; 32];
    words[31] = 0;
    CacheLine(words)
};

fn excess(tableau: &Tableau, coalition: i16) -> i16 {
    (0..SUMMED).map(|row| (coalition >> row & 1) * tableau.value(row)).sum::<i16>() - tableau.value(LIMIT)
}
